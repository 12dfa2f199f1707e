package io.chicory.internal.worker.execution;

import java.util.List;

import io.chicory.TaskInterceptor;
import io.chicory.internal.codec.PayloadEncoding;
import io.chicory.internal.telemetry.Telemetry;

/**
 * Holds the beans that intercept, measure, trace and decode a worker's attempts.
 *
 * @param interceptors the application's interceptors, outermost first
 * @param metrics records each attempt in the application's meters
 * @param telemetry publishes events, and carries the trace and MDC to each attempt
 * @param encoding applies the application's payload codec
 */
public record WorkerHooks(List<TaskInterceptor> interceptors, WorkerMetrics metrics, Telemetry telemetry,
		PayloadEncoding encoding) {
}
