package io.chicory.internal.worker.dispatch;

import java.time.Duration;
import java.util.Map;

import org.jspecify.annotations.Nullable;

/**
 * Holds the worker's id and the worker settings that the {@link Dispatcher} needs.
 *
 * @param workerId the name under which the worker holds leases
 * @param concurrency the number of worker slots
 * @param queueCaps the most worker slots that a queue takes, for the queues with a cap
 * @param prefetch how many tasks to hold beyond the worker slots, or {@code null} to
 * adapt
 * @param lease how long a delivery stays with the worker without a renewal
 * @param shutdownTimeout how long a shutdown waits before it interrupts running tasks
 * @param maxDeliveries how often a task may be delivered to workers that then die
 */
public record DispatchSettings(String workerId, int concurrency, Map<String, Integer> queueCaps,
		@Nullable Integer prefetch, Duration lease, Duration shutdownTimeout, int maxDeliveries) {

	static final int NO_CAP = Integer.MAX_VALUE;

	/** Returns the most tasks of a queue that the worker may hold, or {@link #NO_CAP}. */
	int capOf(String queue) {
		// A cap that the worker's concurrency already keeps must not cost the prefetch.
		int cap = this.queueCaps.getOrDefault(queue, NO_CAP);
		return (cap < this.concurrency) ? cap : NO_CAP;
	}

}
