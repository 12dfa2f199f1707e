package io.chicory.internal.worker;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

import io.chicory.admin.Activity;
import io.chicory.internal.store.BrokerInspector;
import io.chicory.internal.store.Futures;

/**
 * Tells the broker what a worker has done in one queue, for the fleet's history. A report
 * that is lost is not repeated, since it may have counted. It belongs to the dispatcher.
 */
final class ActivityReporter {

	private static final long BUSY_INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(1);

	// Every period gets its backlog, even from an idle worker.
	private static final long IDLE_INTERVAL_NANOS = Activity.PERIOD.toNanos() * 4 / 5;

	private final String queue;

	private final BrokerInspector inspector;

	private final Deadline nextReport = Deadline.dueNow();

	private long succeeded;

	private long failed;

	ActivityReporter(String queue, BrokerInspector inspector) {
		this.queue = queue;
		this.inspector = inspector;
	}

	void count(Completion.Tally tally) {
		if (tally != Completion.Tally.NONE && this.succeeded + this.failed == 0) {
			this.nextReport.setWithin(BUSY_INTERVAL_NANOS);
		}
		this.succeeded += (tally == Completion.Tally.SUCCEEDED) ? 1 : 0;
		this.failed += (tally == Completion.Tally.FAILED) ? 1 : 0;
	}

	void step(long now) {
		if (this.nextReport.isDue(now)) {
			send();
		}
	}

	CompletableFuture<Void> send() {
		this.nextReport.setIn(IDLE_INTERVAL_NANOS);
		CompletableFuture<Void> sent = this.inspector.recordActivity(this.queue, this.succeeded, this.failed);
		this.succeeded = 0;
		this.failed = 0;
		return Futures.ignoreFailure(sent);
	}

}
