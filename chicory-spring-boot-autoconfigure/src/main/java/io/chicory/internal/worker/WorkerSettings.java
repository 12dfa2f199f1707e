package io.chicory.internal.worker;

import java.time.Duration;
import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.worker.dispatch.DispatchSettings;

/**
 * Holds a worker's configuration: the {@code chicory.worker.*} properties with their
 * defaults applied, and the broker's lease.
 *
 * @param queues the queues to serve; if empty, every queue that a declared task names
 * @param concurrency the most tasks that run at once
 * @param queueCaps the most tasks of a queue that run at once, for the queues with a cap
 * @param prefetch how many more tasks to hold ready, or {@code null} to adapt
 * @param virtualThreads whether tasks run on virtual threads
 * @param lease how long a delivery stays with the worker without a renewal
 * @param heartbeatInterval how often the worker writes a heartbeat
 * @param heartbeatTtl how long a heartbeat keeps the worker listed
 * @param shutdownTimeout how long a shutdown waits before it interrupts running tasks
 * @param deadLetters whether a task whose last attempt fails is kept as a dead letter
 * @param maxDeliveries how often a task may be delivered to workers that then die
 * @param unknownTaskTimeout how long a task may wait for a worker that declares it
 */
public record WorkerSettings(List<String> queues, int concurrency, Map<String, Integer> queueCaps,
		@Nullable Integer prefetch, boolean virtualThreads, Duration lease, Duration heartbeatInterval,
		Duration heartbeatTtl, Duration shutdownTimeout, boolean deadLetters, int maxDeliveries,
		Duration unknownTaskTimeout) {

	DispatchSettings toDispatchSettings(String workerId) {
		return new DispatchSettings(workerId, this.concurrency, this.queueCaps, this.prefetch, this.lease,
				this.shutdownTimeout, this.maxDeliveries);
	}

}
