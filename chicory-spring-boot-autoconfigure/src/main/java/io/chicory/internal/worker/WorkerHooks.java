package io.chicory.internal.worker;

import java.util.List;

import io.chicory.TaskInterceptor;
import io.chicory.internal.telemetry.Telemetry;

/**
 * The beans that take part in a worker's work.
 *
 * @param interceptors what surrounds each attempt, in order
 * @param observer what measures
 * @param telemetry what announces and traces
 */
public record WorkerHooks(List<TaskInterceptor> interceptors, WorkerObserver observer, Telemetry telemetry) {
}
