package io.chicory.admin;

import java.time.Instant;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

/**
 * A task that failed for good, or an entry that could not run.
 *
 * @param id its place among the queue's dead letters
 * @param taskId the task's id; an entry that had no readable one is given one
 * @param taskName the task's name, or an empty string if it had no readable one
 * @param queue its queue
 * @param failedAt when it became a dead letter, by the broker's clock
 * @param retries the retries that it spent
 * @param errorType the exception's class name
 * @param errorMessage its message, or an empty string
 * @param trace the stack trace, or an empty string
 * @param data the message, byte for byte as the last worker received it
 */
public record DeadLetter(String id, String taskId, String taskName, String queue, Instant failedAt, int retries,
		String errorType, String errorMessage, String trace, byte[] data) {

	@Override
	public boolean equals(@Nullable Object other) {
		return other instanceof DeadLetter that && this.id.equals(that.id) && this.queue.equals(that.queue);
	}

	@Override
	public int hashCode() {
		return Objects.hash(this.id, this.queue);
	}

	/** Leaves out the error and the message, so that a dead letter is safe to log. */
	@Override
	public String toString() {
		return "DeadLetter[" + this.taskName + " " + this.taskId + " in " + this.queue + "]";
	}

}
