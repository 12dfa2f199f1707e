package io.chicory;

/**
 * How the wait grows from one retry to the next.
 */
public enum Backoff {

	/** Every retry waits {@code delay}. */
	FIXED,

	/** Retry n waits {@code delay * n}. */
	LINEAR,

	/** Retry n waits {@code delay * 2^(n-1)}. */
	EXPONENTIAL

}
