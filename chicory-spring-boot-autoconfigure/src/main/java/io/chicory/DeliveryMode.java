package io.chicory;

/**
 * Chooses whether a task runs again when its worker dies while running it.
 */
public enum DeliveryMode {

	/**
	 * Another worker runs the task again, so the task should be idempotent. This is the
	 * default.
	 */
	AT_LEAST_ONCE,

	/**
	 * The task does not run again, and fails for good. A task that throws is retried only
	 * if it declares a retry policy.
	 */
	AT_MOST_ONCE

}
