package io.chicory.internal.support;

import java.math.BigDecimal;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.regex.Pattern;

import org.springframework.boot.convert.DurationStyle;

/**
 * Reads and writes durations as Chicory's settings and messages have them.
 */
public final class Durations {

	/** The longest duration that any setting takes. */
	public static final Duration LONGEST = Duration.ofDays(36_500);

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
