package io.chicory;

import io.chicory.event.TaskEvent;

/**
 * A bean that hears of each retry, in the worker that scheduled it, once it is stored.
 * Listeners run in turn on a thread of their own, and one that throws harms no task.
 */
@FunctionalInterface
public interface TaskRetryListener {

	/**
	 * Handles a retry.
	 * @param event the task, its error and the wait
	 */
	void onRetry(TaskEvent.RetryScheduled event);

}
