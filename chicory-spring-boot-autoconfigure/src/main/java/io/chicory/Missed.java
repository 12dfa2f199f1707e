package io.chicory;

/**
 * What becomes of a schedule's slots that passed while no worker was there to fire them.
 */
public enum Missed {

	/** One run stands for them all. */
	RUN_ONCE,

	/** None runs. */
	SKIP,

	/** Each runs; one after another where runs must not {@link Overlap overlap}. */
	RUN_ALL

}
