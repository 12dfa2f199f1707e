package io.chicory.internal.task;

import java.time.Duration;

import org.jspecify.annotations.Nullable;

import io.chicory.DeliveryMode;
import io.chicory.Priority;
import io.chicory.ValidationMode;

/**
 * Holds the task settings from one source: a {@code @ChicoryTask} annotation, or an entry
 * under {@code chicory.tasks}. A {@code null} value is not set by that source, and
 * {@link TaskDefaults} merges the sources.
 *
 * @param queue the queue
 * @param priority the priority
 * @param delivery the delivery mode
 * @param retry the parts of the retry policy that are set
 * @param timeout the maximum duration of one attempt
 * @param ignoreResult whether a successful result goes unstored
 * @param validation which constraints are checked
 * @param limit the name of the task's rate or concurrency limit
 */
public record TaskSettings(@Nullable String queue, @Nullable Priority priority, @Nullable DeliveryMode delivery,
		@Nullable RetrySettings retry, @Nullable Duration timeout, @Nullable Boolean ignoreResult,
		@Nullable ValidationMode validation, @Nullable String limit) {

	static final TaskSettings NONE = new TaskSettings(null, null, null, null, null, null, null, null);

}
