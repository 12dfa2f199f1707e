package io.chicory.autoconfigure;

import java.time.Duration;
import java.time.temporal.ChronoUnit;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.convert.DurationUnit;

import io.chicory.DeliveryMode;
import io.chicory.Priority;
import io.chicory.ValidationMode;
import io.chicory.internal.support.Durations;
import io.chicory.internal.task.TaskSettings;

/**
 * Binds the properties under {@code chicory.tasks[name]}, which override the annotation
 * of one task.
 *
 * @param queue Queue that the task's calls are sent to.
 * @param priority Priority of the task's calls.
 * @param delivery Delivery mode.
 * @param retry Retry policy.
 * @param timeout How long one attempt may run.
 * @param ignoreResult Whether to store nothing when the task succeeds.
 * @param validation Bean Validation constraints to check.
 * @param limit Name of the entry under chicory.limits that limits the task.
 */
record TaskProperties(@Nullable String queue, @Nullable Priority priority, @Nullable DeliveryMode delivery,
		@Nullable RetryProperties retry, @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration timeout,
		@Nullable Boolean ignoreResult, @Nullable ValidationMode validation, @Nullable String limit) {

	TaskSettings toSettings(String prefix) {
		if (this.queue != null) {
			PropertyChecks.queue(prefix + ".queue", this.queue);
		}
		PropertyChecks.between(prefix + ".timeout", this.timeout, Duration.ofMillis(1), Durations.MAX_DURATION);
		return new TaskSettings(this.queue, this.priority, this.delivery,
				(this.retry != null) ? this.retry.toSettings(prefix + ".retry") : null, this.timeout, this.ignoreResult,
				this.validation, this.limit);
	}

}
