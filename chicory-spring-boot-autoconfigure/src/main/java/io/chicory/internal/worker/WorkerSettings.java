package io.chicory.internal.worker;

import java.time.Duration;
import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * What a worker is told.
 *
 * @param queues where it takes tasks from; if empty, every queue that its tasks name
 * @param concurrency how many tasks it runs at most
 * @param prefetch how many it holds beyond those, or {@code null} to adapt
 * @param virtualThreads whether tasks run on virtual threads
 * @param lease how long a delivery stays its own without renewal
 * @param heartbeatInterval how often it reports
 * @param heartbeatTtl how long a report counts
 * @param shutdownTimeout how long it waits for running tasks when it stops
 * @param deadLetters whether a task that fails for good is kept
 * @param maxDeliveries how often a task may be delivered to workers that then die
 * @param unknownTaskTimeout how long a task may wait for a worker that knows it
 */
public record WorkerSettings(List<String> queues, int concurrency, @Nullable Integer prefetch, boolean virtualThreads,
		Duration lease, Duration heartbeatInterval, Duration heartbeatTtl, Duration shutdownTimeout,
		boolean deadLetters, int maxDeliveries, Duration unknownTaskTimeout) {
}
