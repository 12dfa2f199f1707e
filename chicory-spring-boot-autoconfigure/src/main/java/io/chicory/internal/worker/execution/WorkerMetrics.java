package io.chicory.internal.worker.execution;

/**
 * Measures a worker. It is told only of declared tasks and served queues, so the names
 * that it gets are few.
 */
public interface WorkerMetrics {

	/** Measures nothing. */
	WorkerMetrics NONE = new WorkerMetrics() {
	};

	/** An attempt begins, so long after its task became ready. */
	default void attemptStarted(String task, String queue, long waitedNanos) {
	}

	/**
	 * An attempt has ended.
	 * @param outcome success, retry, failure, suspended or interrupted
	 */
	default void attemptEnded(String task, String queue, String outcome, long ranNanos) {
	}

	default void deadLettersDropped(String queue, int count) {
	}

}
