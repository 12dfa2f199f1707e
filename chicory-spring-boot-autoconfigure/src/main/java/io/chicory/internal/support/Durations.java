package io.chicory.internal.support;

import java.math.BigDecimal;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.regex.Pattern;

import org.springframework.boot.convert.DurationStyle;
import org.springframework.util.Assert;

/**
 * Reads and writes durations as Chicory's settings and messages have them.
 */
public final class Durations {

	/** The longest duration that any setting takes. */
	public static final Duration MAX_DURATION = Duration.ofDays(36_500);

	private static final Pattern NUMBER = Pattern.compile("[+-]?(\\d{1,12}(\\.\\d{0,9})?|\\.\\d{1,9})");

	private Durations() {
	}

	/**
	 * Reads {@code 2m}, {@code PT2M}, or a bare number that may have a fraction.
	 * @throws IllegalArgumentException if it is none of these
	 */
	public static Duration parse(String text, ChronoUnit bareUnit) {
		String value = text.strip();
		if (!isBareNumber(value)) {
			return DurationStyle.detectAndParse(value, bareUnit);
		}
		BigDecimal seconds = new BigDecimal(value).multiply(seconds(bareUnit.getDuration()));
		return Duration.ofSeconds(seconds.longValue(), seconds.remainder(BigDecimal.ONE).movePointRight(9).longValue());
	}

	/**
	 * Reads an annotation's attribute, where a bare number is seconds.
	 * @throws IllegalArgumentException that names the attribute
	 */
	public static Duration parseAttribute(String attribute, String text) {
		try {
			return parse(text, ChronoUnit.SECONDS);
		}
		catch (IllegalArgumentException ex) {
			throw new IllegalArgumentException(
					attribute + " must be a duration such as 500ms, 30s or 2m, but is " + Names.quote(text));
		}
	}

	public static boolean isBareNumber(String text) {
		return NUMBER.matcher(text).matches();
	}

	/** Writes a duration as a plain number of seconds. */
	public static String toSeconds(Duration duration) {
		return seconds(duration).stripTrailingZeros().toPlainString();
	}

	/** Writes a duration for people. */
	public static String describe(Duration duration) {
		return (duration.toSeconds() == 0) ? duration.toMillis() + "ms"
				: toSeconds(duration.truncatedTo(ChronoUnit.MILLIS)) + "s";
	}

	/**
	 * Brings a wait into range. One that was worked out from a point in time may already
	 * be past.
	 */
	public static Duration clamp(String name, Duration wait) {
		Assert.notNull(wait, () -> name + " must not be null");
		return min(max(wait, Duration.ZERO), MAX_DURATION);
	}

	public static Duration min(Duration one, Duration other) {
		return (one.compareTo(other) <= 0) ? one : other;
	}

	public static Duration max(Duration one, Duration other) {
		return (one.compareTo(other) >= 0) ? one : other;
	}

	private static BigDecimal seconds(Duration duration) {
		return BigDecimal.valueOf(duration.toSeconds()).add(BigDecimal.valueOf(duration.toNanosPart(), 9));
	}

}
