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
 * Resolves a task's effective settings from three layers. The task's entry under {@code
 * chicory.tasks} wins over its annotation, which wins over the application-wide defaults.
 *
 * @param delivery the default delivery mode
 * @param validation the default validation mode
 * @param retry the default retry policy
 * @param overrides the entries under {@code chicory.tasks}, by task name
 * @param limits the rate and concurrency limits that tasks may name
 */
public record TaskDefaults(DeliveryMode delivery, ValidationMode validation, RetryPolicy retry,
		Map<String, TaskSettings> overrides, LimitRegistry limits) {

	/**
	 * Resolves the settings of a task whose annotation this application cannot see.
	 */
	public TaskInfo resolve(String name) {
		return resolve(name, List.of(), TaskSettings.NONE);
	}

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
		// An at-most-once task is retried only if the task itself has retry settings.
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
