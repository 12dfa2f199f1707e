package io.chicory;

/**
 * What becomes of a task whose worker dies while running it.
 */
public enum DeliveryMode {

	/** Another worker runs it again, so it should be safe to repeat. */
	AT_LEAST_ONCE,

	/**
	 * It fails for good. It is retried after an exception only if it declares a policy.
	 */
	AT_MOST_ONCE

}
