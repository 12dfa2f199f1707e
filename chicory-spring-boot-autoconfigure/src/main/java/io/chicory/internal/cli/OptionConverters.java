package io.chicory.internal.cli;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Stream;

import picocli.CommandLine.TypeConversionException;

import org.springframework.boot.logging.LogLevel;

import io.chicory.internal.support.Durations;
import io.chicory.internal.support.Names;

/**
 * Converts command-line option values to durations and log levels, accepting the same
 * forms as Chicory's configuration properties.
 */
final class OptionConverters {

	private OptionConverters() {
	}

	static Duration duration(String text) {
		Duration duration;
		try {
			duration = Durations.parse(text, ChronoUnit.SECONDS);
		}
		catch (IllegalArgumentException ex) {
			throw new TypeConversionException(Names.quote(text) + " is not a duration such as 10, 0.5, 500ms or 2m");
		}
		if (duration.isNegative() || duration.compareTo(Durations.MAX_DURATION) > 0) {
			throw new TypeConversionException(Names.quote(text) + " is not between 0 and 100 years");
		}
		return duration;
	}

	static LogLevel logLevel(String text) {
		String name = text.toUpperCase(Locale.ROOT);
		return switch (name) {
			case "WARNING" -> LogLevel.WARN;
			case "CRITICAL" -> LogLevel.FATAL;
			default -> Stream.of(LogLevel.values())
				.filter((level) -> level.name().equals(name))
				.findFirst()
				.orElseThrow(() -> new TypeConversionException(
						Names.quote(text) + " is not one of " + Arrays.toString(LogLevel.values())));
		};
	}

}
