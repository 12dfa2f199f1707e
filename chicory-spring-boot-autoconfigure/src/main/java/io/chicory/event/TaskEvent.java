package io.chicory.event;

import java.time.Duration;

/**
 * A change in a task, reported once it is stored. The family may gain members, so a
 * {@code switch} over it needs a default.
 */
public sealed interface TaskEvent {

	/** Returns the task's id. An entry that had no readable one is given one. */
	String taskId();

	/**
	 * Returns the task's name, or an empty string for an entry that had no readable one.
	 */
	String taskName();

	/** Returns the task's queue. */
	String queue();

	/**
	 * An attempt failed, and another will follow.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 * @param retries the retries spent, counting this one
	 * @param delay the wait before the next attempt
	 * @param cause why the attempt failed
	 */
	record RetryScheduled(String taskId, String taskName, String queue, int retries, Duration delay,
			Throwable cause) implements TaskEvent {

	}

	/**
	 * A task failed for good, and is kept as a dead letter.
	 *
	 * @param taskId the task's id
	 * @param taskName the task's name
	 * @param queue the task's queue
	 * @param retries the retries spent
	 * @param cause what the task threw, or why it could not run
	 */
	record DeadLettered(String taskId, String taskName, String queue, int retries,
			Throwable cause) implements TaskEvent {

	}

}
