package io.chicory.benchmark;

/**
 * The queues that are compared.
 */
enum Entrant {

	CHICORY("Chicory", true, true), BULLMQ("BullMQ", true, true), BARE_LOOP("Bare loop", true, true),
	LISTENER("Listener container", true, false), DB_SCHEDULER("db-scheduler", false, false),
	JOBRUNR("JobRunr", false, false);

	final String label;

	final boolean onRedis;

	final boolean hasResults;

	Entrant(String label, boolean onRedis, boolean hasResults) {
		this.label = label;
		this.onRedis = onRedis;
		this.hasResults = hasResults;
	}

}
