package io.chicory.benchmark;

/**
 * Lists the quantities that the benchmark compares between task queues, each with the
 * ratio to BullMQ that Chicory aims for.
 */
enum Measure {

	DRAIN("Drain, no results, tasks/s", 3), DRAIN_WITH_RESULTS("Drain, with results, tasks/s", 2.2),
	ENQUEUE("Enqueue, one thread, tasks/s", 1.5), ENQUEUE_IN_PARALLEL("Enqueue, 16 threads, tasks/s", 1.5),
	ENQUEUE_IN_BULK("Enqueue, bulk, tasks/s", 5), TO_START("Idle, enqueue to start, ms", 0.6),
	TO_RESULT("Idle, enqueue to result, ms", 0.8), REDIS_CPU("Redis CPU for a drained task, µs", 0.25),
	REDIS_MEMORY("Redis memory for a waiting task, bytes", 0.5);

	final String label;

	/** The target ratio, which is a minimum for a rate and a maximum for a cost. */
	final double target;

	Measure(String label, double target) {
		this.label = label;
		this.target = target;
	}

	/** Tells whether this is a rate, for which higher is better, rather than a cost. */
	boolean isRate() {
		return switch (this) {
			case DRAIN, DRAIN_WITH_RESULTS, ENQUEUE, ENQUEUE_IN_PARALLEL, ENQUEUE_IN_BULK -> true;
			case TO_START, TO_RESULT, REDIS_CPU, REDIS_MEMORY -> false;
		};
	}

	/** Returns the measure whose trial also produces this measure. */
	Measure trial() {
		return (this == REDIS_CPU || this == REDIS_MEMORY) ? DRAIN : this;
	}

}
