package io.chicory;

/**
 * Orders the tasks within a queue: a worker fetches no task while a task of a higher
 * priority is ready.
 */
public enum Priority {

	/** Fetched before all other tasks. */
	HIGH,

	/** The default. */
	NORMAL,

	/** Fetched only when no other task is ready. */
	LOW

}
