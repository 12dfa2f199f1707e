package io.chicory.admin;

import java.time.Instant;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;
import io.chicory.TaskState;

/**
 * A task in a list. What was not stored, or cannot be read, is {@code null}.
 *
 * @param id its id
 * @param name its name
 * @param queue its queue
 * @param state its state
 * @param priority its priority, while it waits or runs
 * @param throttled whether it waits in a limit's line
 * @param retries the retries that it has spent
 * @param time when it became ready, when it is due, or when it ended; by the broker's
 * clock
 * @param arguments the JSON of its arguments, cut at 2,000 characters; they are not kept
 * after a success
 * @param errorType the class name of its last error
 * @param errorMessage that error's message
 */
public record TaskSummary(String id, @Nullable String name, @Nullable String queue, TaskState state,
		@Nullable Priority priority, boolean throttled, int retries, @Nullable Instant time, @Nullable String arguments,
		@Nullable String errorType, @Nullable String errorMessage) {

	/**
	 * Leaves out the arguments and the error, so that it is safe to log.
	 */
	@Override
	public String toString() {
		return "TaskSummary[" + this.name + " " + this.id + " " + this.state + "]";
	}

}
