package io.chicory;

import org.springframework.context.SmartLifecycle;

/**
 * Controls the worker, which fetches this application's tasks from the broker and runs
 * them. The worker starts with the application, unless the application has no tasks, and
 * keeps the JVM alive while it runs. It can be stopped and started again.
 * <p>
 * This interface may gain methods, so mock or proxy it rather than implement it.
 */
public interface ChicoryWorker extends SmartLifecycle {

	/**
	 * Stops fetching tasks, and waits up to {@code chicory.worker.shutdown-timeout} for
	 * the running tasks to finish. A task that is still running then is interrupted and
	 * released to its queue, which spends no retry. An
	 * {@linkplain DeliveryMode#AT_MOST_ONCE at-most-once} task that is interrupted fails
	 * for good instead.
	 */
	@Override
	void stop();

	/**
	 * Returns the worker's statistics, without contacting the broker.
	 * @return the statistics since the worker last started
	 */
	WorkerStats stats();

}
