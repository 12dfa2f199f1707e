package io.chicory.internal.worker;

import java.util.List;

/**
 * Something that runs beside a worker, from its start until it stops fetching.
 */
@FunctionalInterface
public interface WorkerLifecycleHook {

	/**
	 * Starts it.
	 * @param queues those that the worker serves
	 * @return what stops it, without blocking, however often it is called
	 */
	Runnable start(List<String> queues);

}
