package io.chicory.internal.worker.dispatch;

import java.time.Duration;

import org.jspecify.annotations.Nullable;

/**
 * Holds the worker's id and the worker settings that the {@link Dispatcher} needs.
 *
 * @param workerId the name under which the worker holds leases
 * @param concurrency the number of worker slots
 * @param prefetch how many tasks to hold beyond the worker slots, or {@code null} to
 * adapt
 * @param lease how long a delivery stays with the worker without a renewal
 * @param shutdownTimeout how long a shutdown waits before it interrupts running tasks
 * @param maxDeliveries how often a task may be delivered to workers that then die
 */
public record DispatchSettings(String workerId, int concurrency, @Nullable Integer prefetch, Duration lease,
		Duration shutdownTimeout, int maxDeliveries) {
}
