package io.chicory;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.regex.Pattern;

import org.springframework.util.Assert;

/**
 * Validates the durations, instants and exception names that are passed to the public
 * API. The ranges keep every time within what the stores can count in milliseconds.
 */
final class ArgumentChecks {

	private static final Duration MAX_DURATION = Duration.ofDays(36_500);

	private static final Instant MAX_INSTANT = Instant.parse("9999-12-31T23:59:59Z");

	private static final Pattern CLASS_NAME = Pattern
		.compile("\\p{javaJavaIdentifierStart}[\\p{javaJavaIdentifierPart}.]{0,499}");

	private ArgumentChecks() {
	}

	static void duration(String name, Duration value) {
		Assert.notNull(value, () -> name + " must not be null");
		Assert.isTrue(!value.isNegative() && value.compareTo(MAX_DURATION) <= 0,
				() -> name + " must be between 0 and 100 years, but is " + value);
	}

	static void instant(String name, Instant value) {
		Assert.notNull(value, () -> name + " must not be null");
		Assert.isTrue(!value.isAfter(MAX_INSTANT), () -> name + " must be before the year 10000, but is " + value);
	}

	static List<String> classNames(String name, List<String> values) {
		for (String value : values) {
			Assert.isTrue(CLASS_NAME.matcher(value).matches(),
					() -> name + " takes simple or full class names, but has '" + value + "'");
		}
		return List.copyOf(values);
	}

}
