package io.chicory.autoconfigure;

import java.lang.reflect.RecordComponent;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import org.springframework.boot.context.properties.bind.AbstractBindHandler;
import org.springframework.boot.context.properties.bind.BindContext;
import org.springframework.boot.context.properties.bind.BindHandler;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.boot.convert.DurationUnit;
import org.springframework.boot.logging.LogLevel;
import org.springframework.core.convert.ConversionFailedException;
import org.springframework.core.convert.ConverterNotFoundException;

import io.chicory.internal.support.Durations;
import io.chicory.internal.support.InvalidConfigurationException;

/**
 * Adjusts how the {@code chicory.*} properties are bound, so that they accept the values
 * that users of Python Chicory write: {@code 10.0} for seconds, {@code None} for no
 * maximum, Python's log levels, and an empty value for the default. Durations can also be
 * written as {@code 1h30m} or {@code 1.5h}.
 * <p>
 * The handler also rejects misspelt settings of a task, a limit or a queue, which Spring
 * would silently ignore, and keeps a password out of the error message when a URL is
 * given to a property that takes none. It is a bind handler because a converter bean
 * would change the binding of the whole application.
 */
final class LenientBindHandler extends AbstractBindHandler {

	private static final Log logger = LogFactory.getLog(LenientBindHandler.class);

	private static final ConfigurationPropertyName ROOT = ConfigurationPropertyName.of("chicory");

	private static final ConfigurationPropertyName QUEUES = ROOT.append("worker.queues");

	private static final Map<String, LogLevel> PYTHON_LOG_LEVELS = Map.of("warning", LogLevel.WARN, "critical",
			LogLevel.FATAL);

	private static final Map<String, String> UNSET_WORDS = Map.of("max-stream-length", "none", "dlq-max-length", "none",
			"prefetch", "adaptive");

	LenientBindHandler(BindHandler parent) {
		super(parent);
	}

	@Override
	public @Nullable Object onSuccess(ConfigurationPropertyName name, Bindable<?> target, BindContext context,
			Object result) {
		return (ROOT.isAncestorOf(name) && "".equals(result)) ? null : super.onSuccess(name, target, context, result);
	}

	// Without square brackets, a name that contains dots is read as a shorter name with
	// unknown settings. Rejecting unknown settings exposes that mistake.
	@Override
	public void onFinish(ConfigurationPropertyName name, Bindable<?> target, BindContext context,
			@Nullable Object result) throws Exception {
		Class<?> type = target.getType().toClass();
		if (type == LimitProperties.class) {
			rejectUnknownSettings(name, type, "a limit", context);
		}
		if (type == LimitProperties.Total.class) {
			rejectUnknownSettings(name, type, "a limit's total", context);
		}
		if (type == QueueProperties.class) {
			rejectUnknownSettings(name, type, "a queue", context);
		}
		if (type == WorkerProperties.class) {
			rejectCapUnderQueue(name.append("queue"), context);
		}
		if (result == null && type == TaskProperties.class) {
			for (ConfigurationPropertySource source : context.getSources()) {
				if (source instanceof IterableConfigurationPropertySource names) {
					names.filter(name::isAncestorOf)
						.forEach((setting) -> rejectUnlessEmpty(source.getConfigurationProperty(setting)));
				}
			}
		}
		super.onFinish(name, target, context, result);
	}

	// Spring would ignore a misspelt setting, and the limit or cap would not be enforced.
	private static void rejectUnknownSettings(ConfigurationPropertyName entry, Class<?> type, String what,
			BindContext context) {
		List<String> known = Stream.of(type.getRecordComponents()).map(RecordComponent::getName).toList();
		PropertyChecks.namesIn(context.getSources()).filter(entry::isAncestorOf).forEach((setting) -> {
			if (Stream.of(type.getRecordComponents()).noneMatch((component) -> binds(component, entry, setting))) {
				throw new InvalidConfigurationException("Property " + setting + " is not a setting of " + what + ".",
						"Use " + known + ", and put a name that has dots in square brackets.");
			}
		});
	}

	private static void rejectCapUnderQueue(ConfigurationPropertyName queue, BindContext context) {
		PropertyChecks.namesIn(context.getSources())
			.filter((name) -> queue.isAncestorOf(name) && name.toString().endsWith(".concurrency"))
			.forEach((name) -> {
				throw new InvalidConfigurationException("Property " + name + " caps nothing.",
						"Set " + QUEUES + ".<name>.concurrency, with 'queues' in the plural.");
			});
	}

	// The settings within a nested record are checked when that record is bound.
	private static boolean binds(RecordComponent component, ConfigurationPropertyName entry,
			ConfigurationPropertyName setting) {
		ConfigurationPropertyName name = entry.append(component.getName());
		return name.equals(setting) || (component.getType().isRecord() && name.isAncestorOf(setting));
	}

	private static void rejectUnlessEmpty(@Nullable ConfigurationProperty setting) {
		// The raw value may be a placeholder with an empty default, such as ${NAME:}.
		if (setting != null && !setting.getValue().toString().matches("\\s*|\\$\\{.*:}")) {
			throw new InvalidConfigurationException("Property " + setting.getName() + " is not a setting of a task.",
					"Check its spelling, and put a name that has dots in square brackets: chicory.tasks[invoices.render].queue");
		}
	}

	@Override
	public @Nullable Object onFailure(ConfigurationPropertyName name, Bindable<?> target, BindContext context,
			Exception error) throws Exception {
		if (error instanceof ConverterNotFoundException && (QUEUES.equals(name) || QUEUES.isParentOf(name))) {
			onValueInPlaceOfQueueSettings(name);
			return null;
		}
		if (error instanceof ConverterNotFoundException && target.getType().toClass() == LimitProperties.Total.class) {
			throw new InvalidConfigurationException("Property " + name + " takes settings, and not a value.",
					"Set " + name + ".rate, .cost or .concurrency.");
		}
		if (!ROOT.isAncestorOf(name) || !(error instanceof ConversionFailedException failed)) {
			return super.onFailure(name, target, context, error);
		}
		String text = Objects.toString(failed.getValue(), "").strip().toLowerCase(Locale.ROOT);
		if (text.isEmpty()) {
			return null;
		}
		if (text.contains("://") || text.contains("@")) {
			// Leave out the value and the cause, because both may contain a password.
			throw new InvalidConfigurationException("Property " + name + " cannot be a URL.",
					"Put a Redis URL in chicory.broker.redis.url or chicory.backend.redis.url.");
		}
		DurationUnit unit = target.getAnnotation(DurationUnit.class);
		if (unit != null) {
			try {
				return Durations.parse(text, unit.value());
			}
			catch (IllegalArgumentException ex) {
				return super.onFailure(name, target, context, error);
			}
		}
		if (target.getType().toClass() == LogLevel.class && PYTHON_LOG_LEVELS.containsKey(text)) {
			return PYTHON_LOG_LEVELS.get(text);
		}
		boolean unset = UNSET_WORDS.entrySet()
			.stream()
			.anyMatch((word) -> word.getValue().equals(text) && name.equals(name.getParent().append(word.getKey())));
		return unset ? null : super.onFailure(name, target, context, error);
	}

	// A list of names is a misspelling of chicory.worker.queue. Like other unknown
	// properties, it does not stop start-up.
	private static void onValueInPlaceOfQueueSettings(ConfigurationPropertyName name) {
		if (QUEUES.isParentOf(name) && !name.isNumericIndex(name.getNumberOfElements() - 1)) {
			throw new InvalidConfigurationException("Property " + name + " takes settings, and not a value.",
					"Set " + name + ".concurrency to cap the queue.");
		}
		logger.warn("Property " + name + " is ignored. To choose a worker's queues, list them in chicory.worker.queue");
	}

}
