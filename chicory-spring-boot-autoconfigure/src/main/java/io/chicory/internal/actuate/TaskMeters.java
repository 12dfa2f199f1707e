package io.chicory.internal.actuate;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;

import io.chicory.internal.worker.execution.WorkerMetrics;

/**
 * Records the Micrometer timers and counters of this application's worker: how long tasks
 * wait, how long attempts take, and how many dead letters are dropped.
 */
public final class TaskMeters implements WorkerMetrics {

	private final MeterRegistry registry;

	private final Map<List<String>, Timer> timers = new ConcurrentHashMap<>();

	public TaskMeters(MeterRegistry registry) {
		this.registry = registry;
	}

	@Override
	public void attemptStarted(String task, String queue, long waitedNanos) {
		this.timers
			.computeIfAbsent(List.of(task, queue),
					(key) -> Timer.builder("chicory.task.wait")
						.description("Time from a task being ready until it starts")
						.tag("task", task)
						.tag("queue", queue)
						.register(this.registry))
			.record(waitedNanos, TimeUnit.NANOSECONDS);
	}

	@Override
	public void attemptEnded(String task, String queue, String outcome, long ranNanos) {
		this.timers
			.computeIfAbsent(List.of(task, queue, outcome),
					(key) -> Timer.builder("chicory.task.execution")
						.description("Time that an attempt takes")
						.tag("task", task)
						.tag("queue", queue)
						.tag("outcome", outcome)
						.register(this.registry))
			.record(ranNanos, TimeUnit.NANOSECONDS);
	}

	@Override
	public void deadLettersDropped(String queue, int count) {
		Counter.builder("chicory.queue.dropped")
			.description("Dead letters deleted at dlq-max-length")
			.tag("queue", queue)
			.register(this.registry)
			.increment(count);
	}

}
