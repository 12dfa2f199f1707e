package io.chicory.benchmark.contender;

import java.util.List;

/**
 * Adapts one task queue to the benchmark, so that {@link Trials} can enqueue tasks and
 * start a worker in the same way for every queue. The tasks report each run to a
 * {@link TaskRunTracker}.
 */
interface Contender extends AutoCloseable {

	int CONCURRENCY = 64;

	/** Returns once the store has the task. */
	void enqueue(Order order, TaskKind kind);

	/** Returns once the store has all the tasks. */
	void enqueueAll(List<Order> orders, TaskKind kind);

	/** Enqueues a task and waits for its result. */
	default long call(Order order) {
		throw new UnsupportedOperationException(getClass().getSimpleName() + " has no results");
	}

	/** Counts the tasks that wait in the store. */
	long waiting();

	void startWorker();

	/**
	 * Tells whether the store has recorded the end of at least {@code count} tasks since
	 * the worker started.
	 */
	boolean hasAcknowledged(int count);

	void stopWorker();

	/** Empties any store other than Redis. */
	default void clear() {
	}

	@Override
	void close();

}
