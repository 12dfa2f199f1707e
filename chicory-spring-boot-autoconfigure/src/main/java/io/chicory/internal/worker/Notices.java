package io.chicory.internal.worker;

import java.util.concurrent.atomic.AtomicLong;

import io.chicory.internal.support.ThrottledLog;

/** Counts and announces what a worker has stored. */
final class Notices {

	private final ThrottledLog droppedLog = new ThrottledLog(Notices.class);

	private final WorkerHooks hooks;

	private final AtomicLong processed = new AtomicLong();

	private final AtomicLong failed = new AtomicLong();

	Notices(WorkerHooks hooks) {
		this.hooks = hooks;
	}

	void stored(Report report) {
		if (report.tally() != Report.Tally.NONE) {
			this.processed.incrementAndGet();
		}
		if (report.tally() == Report.Tally.FAILED) {
			this.failed.incrementAndGet();
		}
		if (report.event() != null) {
			this.hooks.telemetry().events().publish(report.event());
		}
	}

	void droppedDeadLetters(String queue, int count) {
		this.droppedLog.warn("Queue '" + queue + "' is at chicory.broker.redis.dlq-max-length, so its " + count
				+ " oldest dead letter(s) were deleted");
		this.hooks.observer().droppedDeadLetters(queue, count);
	}

	long processed() {
		return this.processed.get();
	}

	long failed() {
		return this.failed.get();
	}

}
