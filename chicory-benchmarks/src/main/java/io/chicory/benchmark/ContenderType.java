package io.chicory.benchmark;

/**
 * Lists the task queues that the benchmark compares, and the measures that each supports.
 */
enum ContenderType {

	CHICORY("Chicory", true), BULLMQ("BullMQ", true), BARE_LOOP("Bare loop", true), WIDE_LOOP("Wide loop", true),
	LISTENER("Listener container", true), DB_SCHEDULER("db-scheduler", false), JOBRUNR("JobRunr", false);

	final String label;

	final boolean onRedis;

	ContenderType(String label, boolean onRedis) {
		this.label = label;
		this.onRedis = onRedis;
	}

	boolean supports(Measure measure) {
		return switch (this) {
			case CHICORY, BULLMQ, BARE_LOOP -> true;
			case WIDE_LOOP -> measure == Measure.DRAIN || measure == Measure.DRAIN_WITH_RESULTS;
			case LISTENER, DB_SCHEDULER, JOBRUNR ->
				measure != Measure.DRAIN_WITH_RESULTS && measure != Measure.TO_RESULT;
		};
	}

}
