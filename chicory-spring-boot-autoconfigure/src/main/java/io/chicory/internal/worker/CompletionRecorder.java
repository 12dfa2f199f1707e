package io.chicory.internal.worker;

import java.util.concurrent.atomic.AtomicLong;

import io.chicory.internal.support.ThrottledLog;

/** Counts and announces what a worker has stored. */
final class CompletionRecorder {

	private final ThrottledLog droppedLog = new ThrottledLog(CompletionRecorder.class);

	private final WorkerHooks hooks;

	private final AtomicLong processed = new AtomicLong();

	private final AtomicLong failed = new AtomicLong();

	CompletionRecorder(WorkerHooks hooks) {
		this.hooks = hooks;
	}

	void onStored(Completion completion) {
		if (completion.tally() != Completion.Tally.NONE) {
			this.processed.incrementAndGet();
		}
		if (completion.tally() == Completion.Tally.FAILED) {
			this.failed.incrementAndGet();
		}
		if (completion.event() != null) {
			this.hooks.telemetry().events().publish(completion.event());
		}
	}

	void onDeadLettersDropped(String queue, int count) {
		this.droppedLog.warn("Queue '" + queue + "' is at chicory.broker.redis.dlq-max-length, so its " + count
				+ " oldest dead letter(s) were deleted");
		this.hooks.metrics().deadLettersDropped(queue, count);
	}

	long processed() {
		return this.processed.get();
	}

	long failed() {
		return this.failed.get();
	}

}
