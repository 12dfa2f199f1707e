package io.chicory.autoconfigure;

import java.util.Locale;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.context.properties.bind.AbstractBindHandler;
import org.springframework.boot.context.properties.bind.BindContext;
import org.springframework.boot.context.properties.bind.BindHandler;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.convert.DurationUnit;
import org.springframework.boot.logging.LogLevel;
import org.springframework.core.convert.ConversionFailedException;

import io.chicory.internal.support.Durations;

/**
 * Accepts, under {@code chicory.*} alone, the values that Python Chicory's users type and
 * Spring's converters refuse: {@code 10.0} for seconds, {@code None} for no limit, and
 * Python's log levels. A converter bean would change the whole application's binding.
 */
final class ChicorySpellings extends AbstractBindHandler {

	private static final ConfigurationPropertyName ROOT = ConfigurationPropertyName.of("chicory");

	private static final Map<String, LogLevel> LEVELS = Map.of("warning", LogLevel.WARN, "critical", LogLevel.FATAL);

	private static final Map<String, String> UNSET_WORDS = Map.of("max-stream-length", "none", "dlq-max-length", "none",
			"prefetch", "adaptive");

	ChicorySpellings(BindHandler parent) {
		super(parent);
	}

	@Override
	public @Nullable Object onFailure(ConfigurationPropertyName name, Bindable<?> target, BindContext context,
			Exception error) throws Exception {
		if (!ROOT.isAncestorOf(name) || !(error instanceof ConversionFailedException failed)
				|| failed.getValue() == null) {
			return super.onFailure(name, target, context, error);
		}
		String text = failed.getValue().toString().strip().toLowerCase(Locale.ROOT);
		DurationUnit unit = target.getAnnotation(DurationUnit.class);
		if (unit != null && Durations.isBareNumber(text)) {
			return Durations.parse(text, unit.value());
		}
		if (target.getType().toClass() == LogLevel.class && LEVELS.containsKey(text)) {
			return LEVELS.get(text);
		}
		boolean unset = UNSET_WORDS.entrySet()
			.stream()
			.anyMatch((word) -> word.getValue().equals(text) && name.equals(name.getParent().append(word.getKey())));
		return unset ? null : super.onFailure(name, target, context, error);
	}

}
