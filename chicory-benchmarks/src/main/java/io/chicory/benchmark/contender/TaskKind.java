package io.chicory.benchmark.contender;

/**
 * Lists the kinds of task that the benchmark enqueues. Contenders other than Chicory
 * support only {@link #PLAIN} and {@link #RESULT}.
 */
public enum TaskKind {

	/** Does nothing. */
	PLAIN,

	/** Returns a number, which is kept for an hour. */
	RESULT,

	/** Does nothing, after a delay of 1 ms that takes it through the delayed set. */
	DELAYED,

	/** Stays in the delayed set for the whole run. */
	DELAYED_BY_A_DAY,

	/** Does nothing, at its order's due time. */
	AT_DUE_TIME,

	/** Does nothing, under a concurrency limit that is never reached. */
	LIMITED,

	/** Does nothing, under a limit, with its order's customer as the limit key. */
	LIMITED_BY_CUSTOMER,

	/** Does nothing, with its order's customer as the fairness key. */
	FAIR,

	/** Runs as a workflow of {@link Orders#STEPS} steps. */
	STEPS,

	/** Sleeps for 100 ms. */
	SHORT_SLEEP,

	/** Sleeps for a second. */
	LONG_SLEEP

}
