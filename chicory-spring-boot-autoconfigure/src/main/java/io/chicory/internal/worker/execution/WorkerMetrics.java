package io.chicory.internal.worker.execution;

/**
 * Receives a worker's measurements, so that the worker need not depend on Micrometer's
 * meters. Only the names of declared tasks and served queues are passed, so they are safe
 * to use as tags.
 */
public interface WorkerMetrics {

	/** Records nothing. */
	WorkerMetrics NONE = new WorkerMetrics() {
	};

	/**
	 * Records the start of an attempt.
	 * @param waitedNanos the time since the task became ready
	 */
	default void attemptStarted(String task, String queue, long waitedNanos) {
	}

	/**
	 * Records the end of an attempt, or the expiry of a task that had none.
	 * @param outcome success, retry, failure, snoozed, suspended, interrupted or expired
	 */
	default void attemptEnded(String task, String queue, String outcome, long ranNanos) {
	}

	/** Records that a queue's oldest dead letters were deleted to make room for new. */
	default void deadLettersDropped(String queue, int count) {
	}

}
