package io.chicory;

/**
 * Where a task stands.
 */
public enum TaskState {

	/** Never enqueued, or ended with a result that has expired or was not kept. */
	UNKNOWN,

	/** Ready, and waiting for a worker or for its limit. */
	PENDING,

	/** Waiting for its delay or eta, or for a worker that knows its name. */
	SCHEDULED,

	/** Taken by a worker. */
	STARTED,

	/** Failed, and waiting for its next attempt. */
	RETRY,

	/** Suspended until something else happens. */
	WAITING,

	/** Ended with a result. */
	SUCCESS,

	/** Failed for good, on a worker that keeps no dead letters. */
	FAILURE,

	/** Failed for good, and kept so that it can be replayed. */
	DEAD_LETTERED,

	/** Cancelled before it ended. */
	CANCELLED

}
