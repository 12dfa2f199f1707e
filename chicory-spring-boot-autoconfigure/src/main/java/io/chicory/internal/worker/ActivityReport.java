package io.chicory.internal.worker;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

import io.chicory.admin.Activity;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.Inspector;

/**
 * Tells the broker what a worker has done in one queue, for the fleet's history. A report
 * that is lost is not repeated, since it may have counted. It belongs to the dispatcher.
 */
final class ActivityReport {

	private static final long BUSY_NANOS = TimeUnit.SECONDS.toNanos(1);

	// Every period gets its backlog, even from an idle worker.
	private static final long IDLE_NANOS = Activity.PERIOD.toNanos() * 4 / 5;

	private final String queue;

	private final Inspector inspector;

	private final Alarm next = Alarm.ringingNow();

	private long succeeded;

	private long failed;

	ActivityReport(String queue, Inspector inspector) {
		this.queue = queue;
		this.inspector = inspector;
	}

	void count(Report.Tally tally) {
		if (tally != Report.Tally.NONE && this.succeeded + this.failed == 0) {
			this.next.setWithin(BUSY_NANOS);
		}
		this.succeeded += (tally == Report.Tally.SUCCEEDED) ? 1 : 0;
		this.failed += (tally == Report.Tally.FAILED) ? 1 : 0;
	}

	void step(long now) {
		if (this.next.hasRung(now)) {
			send();
		}
	}

	CompletableFuture<Void> send() {
		this.next.setIn(IDLE_NANOS);
		CompletableFuture<Void> sent = this.inspector.report(this.queue, this.succeeded, this.failed);
		this.succeeded = 0;
		this.failed = 0;
		return Futures.quietly(sent);
	}

}
