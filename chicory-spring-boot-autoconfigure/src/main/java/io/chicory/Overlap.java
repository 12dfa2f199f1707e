package io.chicory;

/**
 * What a schedule's slot does while the last run still waits, runs or retries.
 */
public enum Overlap {

	/** Nothing: the slot passes. */
	SKIP,

	/** It fires all the same. */
	ALLOW

}
