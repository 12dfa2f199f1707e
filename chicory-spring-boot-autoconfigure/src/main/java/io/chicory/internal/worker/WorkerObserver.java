package io.chicory.internal.worker;

/**
 * Measures a worker. It is told only of declared tasks and served queues, so the names
 * that it gets are few.
 */
public interface WorkerObserver {

	/** Measures nothing. */
	WorkerObserver NONE = new WorkerObserver() {
	};

	/** An attempt begins, so long after its task became ready. */
	default void started(String task, String queue, long waitedNanos) {
	}

	/**
	 * An attempt has ended.
	 * @param outcome success, retry, failure, suspended or interrupted
	 */
	default void ended(String task, String queue, String outcome, long ranNanos) {
	}

	default void droppedDeadLetters(String queue, int count) {
	}

}
