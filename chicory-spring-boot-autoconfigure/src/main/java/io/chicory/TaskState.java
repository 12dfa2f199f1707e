package io.chicory;

/**
 * Lists the states that a task can be in, as {@link TaskHandle#state()} reports them.
 */
public enum TaskState {

	/**
	 * The task was never enqueued, or it has ended and its result has expired or was not
	 * stored.
	 */
	UNKNOWN,

	/** The task is ready and waits for a worker, or is throttled by its limit. */
	PENDING,

	/**
	 * The task is delayed: it waits for its delay, its eta or the end of a snooze, or for
	 * a worker that knows its name. This state is unrelated to a {@link Schedule}.
	 */
	SCHEDULED,

	/** A worker has fetched the task. */
	STARTED,

	/** An attempt failed, and the task waits for its next attempt. */
	RETRY,

	/**
	 * The task is a suspended workflow, which waits for a sleep to end, or for children,
	 * a signal or an approval.
	 */
	WAITING,

	/** The task has succeeded, and its result is stored. */
	SUCCESS,

	/** The task failed for good, on a worker that keeps no dead letters. */
	FAILURE,

	/** The task failed for good, and is kept as a dead letter that can be replayed. */
	DEAD_LETTERED,

	/** The task was cancelled before it ended, or did not start within its expiry. */
	CANCELLED

}
