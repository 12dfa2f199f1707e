package io.chicory;

/**
 * The order within a queue: no task is fetched while one of a higher priority is ready.
 */
public enum Priority {

	/** Before all others. */
	HIGH,

	/** The default. */
	NORMAL,

	/** Only when nothing else is ready. */
	LOW

}
