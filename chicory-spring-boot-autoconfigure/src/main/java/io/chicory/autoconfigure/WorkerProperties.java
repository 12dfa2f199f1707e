package io.chicory.autoconfigure;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;
import org.springframework.boot.logging.LogLevel;

import io.chicory.internal.support.Durations;
import io.chicory.internal.support.Names;
import io.chicory.internal.worker.WorkerSettings;

/**
 * Binds the properties under {@code chicory.worker}, which configure how this application
 * fetches and runs tasks.
 *
 * @param enabled Whether this application runs its tasks. No worker starts in an
 * application that has no tasks.
 * @param queue Queues to take tasks from. By default every queue that the application's
 * tasks name.
 * @param queues Settings of single queues, by queue name. Put a name that contains dots
 * in square brackets. An entry does not change which queues the worker serves.
 * @param concurrency Maximum number of tasks that run at once. By default the number of
 * cores plus 4, and at most 32.
 * @param prefetch Number of tasks to fetch in addition to the running tasks. By default
 * prefetch is adaptive: extra tasks are fetched only while tasks are very short.
 * @param useDeadLetterQueue Whether a task that fails for good is kept as a dead letter.
 * @param heartbeatInterval How often the worker reports that it is alive.
 * @param heartbeatTtl How long after its last heartbeat a worker is still listed.
 * @param shutdownTimeout How long running tasks may continue at shutdown, before they are
 * interrupted and released to their queue.
 * @param maxDeliveries Maximum number of times that a task is delivered to workers that
 * then die. After that, the task is dead-lettered.
 * @param unknownTaskTimeout How long a task waits for a worker that knows its name and
 * format. After that, the task is dead-lettered.
 * @param logLevel Log level of the io.chicory loggers.
 */
record WorkerProperties(@DefaultValue("true") boolean enabled, @DefaultValue List<String> queue,
		@DefaultValue Map<String, QueueProperties> queues, @Nullable Integer concurrency, @Nullable Integer prefetch,
		@DefaultValue("true") boolean useDeadLetterQueue,
		@DefaultValue("10s") @DurationUnit(ChronoUnit.SECONDS) Duration heartbeatInterval,
		@DefaultValue("30s") @DurationUnit(ChronoUnit.SECONDS) Duration heartbeatTtl,
		@DefaultValue("30s") @DurationUnit(ChronoUnit.SECONDS) Duration shutdownTimeout,
		@DefaultValue("5") int maxDeliveries,
		@DefaultValue("1h") @DurationUnit(ChronoUnit.SECONDS) Duration unknownTaskTimeout,
		@Nullable LogLevel logLevel) {

	private static final int MAX_HELD_TASKS = 100_000;

	WorkerProperties {
		queue.forEach((name) -> PropertyChecks.queue("worker.queue", name));
		PropertyChecks.between("worker.concurrency", concurrency, 1, MAX_HELD_TASKS);
		queues.forEach((name, settings) -> {
			PropertyChecks.check("worker.queues", name, Names.isQueueName(name),
					"entries whose names are " + Names.QUEUE_NAME_RULE);
			PropertyChecks.between("worker.queues[" + name + "].concurrency", settings.concurrency(), 1,
					MAX_HELD_TASKS);
		});
		PropertyChecks.between("worker.prefetch", prefetch, 0, MAX_HELD_TASKS);
		PropertyChecks.between("worker.heartbeat-interval", heartbeatInterval, Duration.ofMillis(10),
				Duration.ofDays(1));
		PropertyChecks.between("worker.heartbeat-ttl", heartbeatTtl, Duration.ofMillis(10), Durations.MAX_DURATION);
		PropertyChecks.check("worker.heartbeat-ttl", heartbeatTtl, heartbeatTtl.compareTo(heartbeatInterval) > 0,
				"more than chicory.worker.heartbeat-interval, which is " + Durations.describe(heartbeatInterval));
		PropertyChecks.between("worker.shutdown-timeout", shutdownTimeout, Duration.ZERO, Durations.MAX_DURATION);
		// With a maximum of one delivery, a task that crashes the JVM would take every
		// task that ran beside it to the dead letters.
		PropertyChecks.atLeast("worker.max-deliveries", maxDeliveries, 2);
		PropertyChecks.between("worker.unknown-task-timeout", unknownTaskTimeout, Duration.ZERO,
				Durations.MAX_DURATION);
	}

	WorkerSettings toSettings(Duration lease, boolean virtualThreads) {
		int workerSlots = Objects.requireNonNullElse(this.concurrency,
				Math.min(32, Runtime.getRuntime().availableProcessors() + 4));
		Map<String, Integer> caps = new TreeMap<>();
		this.queues.forEach((name, settings) -> {
			if (settings.concurrency() != null) {
				caps.put(name, settings.concurrency());
			}
		});
		return new WorkerSettings(this.queue.stream().distinct().toList(), workerSlots, caps, this.prefetch,
				virtualThreads, lease, this.heartbeatInterval, this.heartbeatTtl, this.shutdownTimeout,
				this.useDeadLetterQueue, this.maxDeliveries, this.unknownTaskTimeout);
	}

}
