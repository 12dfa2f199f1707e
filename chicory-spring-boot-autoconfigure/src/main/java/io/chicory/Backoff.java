package io.chicory;

/**
 * Chooses how the delay before a retry grows from one retry to the next. No delay exceeds
 * the policy's {@link RetryPolicy#maxDelay() maxDelay}.
 */
public enum Backoff {

	/** Every retry waits {@code delay}. */
	FIXED,

	/** Retry n waits {@code delay * n}. */
	LINEAR,

	/** Retry n waits {@code delay * 2^(n-1)}. */
	EXPONENTIAL

}
