package io.chicory;

import org.springframework.context.SmartLifecycle;

/**
 * Runs this application's tasks. It starts with the application, unless there are no
 * tasks, and keeps the JVM alive while it runs. It can be stopped and started again.
 * <p>
 * This interface may gain methods, so mock or proxy it rather than implement it.
 */
public interface ChicoryWorker extends SmartLifecycle {

	/**
	 * Stops fetching, and waits for the running tasks for up to
	 * {@code chicory.worker.shutdown-timeout}. Those that remain are interrupted and
	 * handed back, at no cost in retries.
	 */
	@Override
	void stop();

	/**
	 * Returns the worker's figures, without asking the broker.
	 * @return the figures since it last started
	 */
	WorkerStats stats();

}
