package io.chicory.admin;

import java.time.Duration;
import java.time.Instant;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;
import io.chicory.TaskState;

/**
 * Summarizes one task for a list of search results. A value that was not stored, or
 * cannot be read, is {@code null}.
 *
 * @param id the task's id
 * @param name the task's name
 * @param queue the task's queue
 * @param state the task's state
 * @param priority the task's priority, while the task waits or runs
 * @param throttled whether the task waits for a rate or concurrency limit
 * @param retries the number of retries that the task has spent
 * @param time depending on the state, when the task became ready, when it is due, or when
 * it ended; by the broker's clock
 * @param arguments the JSON of the task's arguments, cut at 2,000 characters; arguments
 * are not kept after a success
 * @param errorType the class name of the task's last error; for a task that was cancelled
 * because it expired, that of {@code TaskExpiredException}
 * @param errorMessage the message of the task's last error
 * @param limitKey the call's limit key, while the task waits, runs or is a dead letter
 * @param fairnessKey the call's fairness key, while the task waits, runs or is a dead
 * letter
 * @param expiry how long the call may wait for its first start, while the task waits,
 * runs or is a dead letter
 */
public record TaskSummary(String id, @Nullable String name, @Nullable String queue, TaskState state,
		@Nullable Priority priority, boolean throttled, int retries, @Nullable Instant time, @Nullable String arguments,
		@Nullable String errorType, @Nullable String errorMessage, @Nullable String limitKey,
		@Nullable String fairnessKey, @Nullable Duration expiry) {

	/** Summarizes a task that has no keys and no expiry. */
	public TaskSummary(String id, @Nullable String name, @Nullable String queue, TaskState state,
			@Nullable Priority priority, boolean throttled, int retries, @Nullable Instant time,
			@Nullable String arguments, @Nullable String errorType, @Nullable String errorMessage) {
		this(id, name, queue, state, priority, throttled, retries, time, arguments, errorType, errorMessage, null, null,
				null);
	}

	/**
	 * Leaves out the arguments, the keys and the error, so that the text is safe to log.
	 */
	@Override
	public String toString() {
		return "TaskSummary[" + this.name + " " + this.id + " " + this.state + "]";
	}

}
