package io.chicory.benchmark;

/**
 * Lists the task queues that the benchmark compares, and the measures that each supports.
 */
enum ContenderType {

	/** The present build of Chicory. */
	CHICORY("Chicory", true),

	/** The earlier build of Chicory that {@code --baseline} names. */
	BASELINE("Baseline", true),

	/** BullMQ, in a Node process. */
	BULLMQ("BullMQ", true),

	/** A minimal loop on Redis Streams, with up to 128 tasks in flight. */
	BARE_LOOP("Bare loop", true),

	/** The same loop with up to 576 tasks in flight, as many as Chicory can hold. */
	WIDE_LOOP("Wide loop", true),

	/** Spring Data Redis's stream listener container. */
	LISTENER("Listener container", true),

	/** The db-scheduler library, on PostgreSQL. */
	DB_SCHEDULER("db-scheduler", false),

	/** JobRunr, on PostgreSQL. */
	JOBRUNR("JobRunr", false);

	final String label;

	final boolean onRedis;

	ContenderType(String label, boolean onRedis) {
		this.label = label;
		this.onRedis = onRedis;
	}

	boolean supports(Measure measure) {
		return switch (this) {
			case CHICORY, BASELINE, BULLMQ, BARE_LOOP -> true;
			case WIDE_LOOP -> measure == Measure.DRAIN || measure == Measure.DRAIN_WITH_RESULTS;
			case LISTENER, DB_SCHEDULER, JOBRUNR ->
				measure != Measure.DRAIN_WITH_RESULTS && measure != Measure.TO_RESULT;
		};
	}

}
