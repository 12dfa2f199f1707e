package io.chicory;

import io.chicory.event.TaskEvent;

/**
 * Receives a callback when an attempt at a task fails and a retry is scheduled. Declare
 * the listener as a bean:
 *
 * <pre>
 * &#64;Bean
 * TaskRetryListener countRetries(MeterRegistry meters) {
 *     return (event) -&gt; meters.counter("retries", "task", event.taskName()).increment();
 * }
 * </pre>
 *
 * The listener is called in the worker that scheduled the retry, after the retry is
 * stored. Listeners run one after another on a dedicated thread, and a listener that
 * throws affects no task. Callbacks are not durable: a crash loses the callbacks that
 * have not been made yet.
 */
@FunctionalInterface
public interface TaskRetryListener {

	/**
	 * Handles a retry.
	 * @param event the task, its error and the delay before the next attempt
	 */
	void onRetry(TaskEvent.RetryScheduled event);

}
