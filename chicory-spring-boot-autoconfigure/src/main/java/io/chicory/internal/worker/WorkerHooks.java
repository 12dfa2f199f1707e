package io.chicory.internal.worker;

import java.util.List;

import io.chicory.TaskInterceptor;
import io.chicory.internal.telemetry.Telemetry;
import io.chicory.internal.worker.execution.WorkerMetrics;

/**
 * The beans that take part in a worker's work.
 *
 * @param interceptors what surrounds each attempt, in order
 * @param metrics what measures
 * @param telemetry what announces and traces
 */
public record WorkerHooks(List<TaskInterceptor> interceptors, WorkerMetrics metrics, Telemetry telemetry) {
}
