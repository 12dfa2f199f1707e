package io.chicory.autoconfigure;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.util.ClassUtils;

import io.chicory.internal.support.Durations;
import io.chicory.internal.support.InvalidConfigurationException;
import io.chicory.internal.support.Names;

/**
 * Validates the values of {@code chicory.*} properties, and throws an exception that
 * names the property and the allowed values. Each method takes the property's name
 * without the {@code chicory.} prefix. An unset value passes.
 */
final class PropertyChecks {

	private static final Pattern KEY_PREFIX = Pattern.compile("[\\p{Graph}&&[^{}]]{1,128}");

	private static final Pattern SIMPLE_NAME = Pattern
		.compile("\\p{javaJavaIdentifierStart}\\p{javaJavaIdentifierPart}{0,200}");

	private PropertyChecks() {
	}

	static void check(String name, Object value, boolean valid, String allowed) {
		if (!valid) {
			throw InvalidConfigurationException.ofProperty(name, value, allowed);
		}
	}

	static void atLeast(String name, @Nullable Number value, long min) {
		if (value != null) {
			check(name, value, value.longValue() >= min, min + " or more");
		}
	}

	static void between(String name, @Nullable Integer value, int min, int max) {
		if (value != null) {
			check(name, value, value >= min && value <= max, "a number from " + min + " to " + max);
		}
	}

	static void between(String name, @Nullable Duration value, Duration min, Duration max) {
		if (value != null) {
			check(name, value, value.compareTo(min) >= 0, Durations.describe(min) + " or more");
			check(name, value, value.compareTo(max) <= 0, Durations.describe(max) + " or less");
		}
	}

	static void queue(String name, String value) {
		check(name, value, Names.isQueueName(value), Names.QUEUE_NAME_RULE);
	}

	// Redis Cluster hashes the first braces in a key, so braces in the prefix would
	// override the queue's hash tag.
	static void keyPrefix(String name, String value) {
		check(name, value, KEY_PREFIX.matcher(value).matches(), "1 to 128 ASCII characters, without spaces or braces");
	}

	static void exceptions(String name, @Nullable List<String> values) {
		Objects.requireNonNullElse(values, List.<String>of())
			.forEach((value) -> check(name, value, SIMPLE_NAME.matcher(value).matches() || isException(value),
					"simple class names, or full names of exceptions that are on the class path"));
	}

	private static boolean isException(String className) {
		try {
			return Throwable.class.isAssignableFrom(ClassUtils.forName(className, ClassUtils.getDefaultClassLoader()));
		}
		catch (ClassNotFoundException | LinkageError ex) {
			return false;
		}
	}

	/** Lists the names that are set in the sources which can be listed. */
	static Stream<ConfigurationPropertyName> namesIn(Iterable<ConfigurationPropertySource> sources) {
		return StreamSupport.stream(sources.spliterator(), false)
			.flatMap((source) -> (source instanceof IterableConfigurationPropertySource names) ? names.stream()
					: Stream.empty());
	}

}
