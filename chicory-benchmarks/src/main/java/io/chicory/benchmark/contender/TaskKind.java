package io.chicory.benchmark.contender;

/**
 * What a task does. Only Chicory has kinds beyond the first two.
 */
public enum TaskKind {

	/** Nothing. */
	PLAIN,

	/** Returns a number, which is kept for an hour. */
	RESULT,

	/** Nothing, but it goes through the set of delayed tasks. */
	DELAYED,

	/** Stays in the set of delayed tasks. */
	DELAYED_BY_A_DAY,

	/** Nothing, at its order's due time. */
	AT_DUE_TIME,

	/** Nothing, under a limit of concurrency that is never reached. */
	LIMITED,

	/** Stores {@link Orders#STEPS} steps. */
	STEPS,

	/** Waits for 100 ms. */
	SHORT_SLEEP,

	/** Waits for a second. */
	LONG_SLEEP

}
