package io.chicory.internal.worker;

import java.util.List;

import io.chicory.DeadLetterListener;
import io.chicory.TaskInterceptor;
import io.chicory.TaskRetryListener;

/**
 * The beans that take part in a worker's work, each kind in order.
 *
 * @param interceptors what surrounds each attempt
 * @param retryListeners who hears of retries
 * @param deadLetterListeners who hears of dead letters
 * @param observer what measures
 */
public record WorkerHooks(List<TaskInterceptor> interceptors, List<TaskRetryListener> retryListeners,
		List<DeadLetterListener> deadLetterListeners, WorkerObserver observer) {
}
