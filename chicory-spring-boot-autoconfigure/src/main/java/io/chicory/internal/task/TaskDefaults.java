package io.chicory.internal.task;

import java.util.List;
import java.util.Map;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import io.chicory.DeliveryMode;
import io.chicory.Priority;
import io.chicory.RetryPolicy;
import io.chicory.ValidationMode;
import io.chicory.admin.TaskInfo;

/**
 * The properties that apply to tasks.
 *
 * @param delivery the delivery mode of a task that names none
 * @param validation the validation mode of a task that names none
 * @param retry what fills the gaps in a task's retry policy
 * @param overrides what beats the annotation, by task name
 * @param limits the limits that tasks may name
 */
public record TaskDefaults(DeliveryMode delivery, ValidationMode validation, RetryPolicy retry,
		Map<String, TaskSettings> overrides, LimitRegistry limits) {

	/** Settles the settings of a task that only another application declares. */
	public TaskInfo resolve(String name) {
		return resolve(name, List.of(), TaskSettings.NONE);
	}

	/** Settles a task's settings: its properties, then its annotation, then these. */
	TaskInfo resolve(String name, List<String> aliases, TaskSettings declared) {
		TaskSettings override = this.overrides.getOrDefault(name, TaskSettings.NONE);
		DeliveryMode mode = firstNonNull(override.delivery(), declared.delivery(), this.delivery);
		RetryPolicy policy = this.retry;
		if (declared.retry() != null) {
			policy = declared.retry().applyTo(policy);
		}
		if (override.retry() != null) {
			policy = override.retry().applyTo(policy);
		}
		if (mode == DeliveryMode.AT_MOST_ONCE && declared.retry() == null && override.retry() == null) {
			policy = policy.withMaxRetries(0);
		}
		return new TaskInfo(name, aliases, firstNonNull(override.queue(), declared.queue(), "default"),
				firstNonNull(override.priority(), declared.priority(), Priority.NORMAL), mode, policy,
				(override.timeout() != null) ? override.timeout() : declared.timeout(),
				firstNonNull(override.ignoreResult(), declared.ignoreResult(), false),
				firstNonNull(override.validation(), declared.validation(), this.validation),
				(override.limit() != null) ? override.limit() : declared.limit());
	}

	private static <T> T firstNonNull(@Nullable T override, @Nullable T declared, T fallback) {
		return (override != null) ? override : Objects.requireNonNullElse(declared, fallback);
	}

}
