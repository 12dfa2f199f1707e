package io.chicory.internal.worker.dispatch;

import java.util.concurrent.atomic.AtomicLong;

import io.chicory.internal.support.ThrottledLog;
import io.chicory.internal.telemetry.TaskEventPublisher;
import io.chicory.internal.worker.execution.Completion;
import io.chicory.internal.worker.execution.WorkerMetrics;

/**
 * Counts a worker's processed and failed tasks, and publishes each task's event, once the
 * broker has stored the task's settlement.
 */
public final class CompletionRecorder {

	private final ThrottledLog droppedLog = new ThrottledLog(CompletionRecorder.class);

	private final TaskEventPublisher events;

	private final WorkerMetrics metrics;

	private final AtomicLong processed = new AtomicLong();

	private final AtomicLong failed = new AtomicLong();

	public CompletionRecorder(TaskEventPublisher events, WorkerMetrics metrics) {
		this.events = events;
		this.metrics = metrics;
	}

	// This may run on the I/O thread. Publishing only queues the event for the
	// listeners' own thread.
	void onStored(Completion completion) {
		if (completion.tally() != Completion.Tally.NONE) {
			this.processed.incrementAndGet();
		}
		if (completion.tally() == Completion.Tally.FAILED) {
			this.failed.incrementAndGet();
		}
		if (completion.event() != null) {
			this.events.publish(completion.event());
		}
	}

	// This logs and calls the application's meters, so it must not run on the I/O thread.
	void onDeadLettersDropped(String queue, int count) {
		this.droppedLog.warn("Queue '" + queue + "' is at chicory.broker.redis.dlq-max-length, so its " + count
				+ " oldest dead letter(s) were deleted");
		this.metrics.deadLettersDropped(queue, count);
	}

	public long processed() {
		return this.processed.get();
	}

	public long failed() {
		return this.failed.get();
	}

}
