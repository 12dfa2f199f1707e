package io.chicory.internal.task;

import java.time.Duration;

import org.jspecify.annotations.Nullable;

import io.chicory.DeliveryMode;
import io.chicory.Priority;
import io.chicory.ValidationMode;

/**
 * What one annotation, or one entry under {@code chicory.tasks}, sets.
 *
 * @param queue the queue
 * @param priority the priority
 * @param delivery the delivery mode
 * @param retry the retry policy
 * @param timeout the limit on one attempt
 * @param ignoreResult whether a success goes unrecorded
 * @param validation which constraints are checked
 * @param limit the name of its limit
 */
public record TaskSettings(@Nullable String queue, @Nullable Priority priority, @Nullable DeliveryMode delivery,
		@Nullable RetrySettings retry, @Nullable Duration timeout, @Nullable Boolean ignoreResult,
		@Nullable ValidationMode validation, @Nullable String limit) {

	static final TaskSettings NONE = new TaskSettings(null, null, null, null, null, null, null, null);

}
