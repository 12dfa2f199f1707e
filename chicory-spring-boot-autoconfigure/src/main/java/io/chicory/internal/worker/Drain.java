package io.chicory.internal.worker;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/**
 * The stages of a shutdown: wait for running tasks, interrupt those that remain, and
 * store the outcomes. Each has a time limit, so the application exits whatever tasks and
 * Redis do.
 */
final class Drain {

	private static final Log logger = LogFactory.getLog(Drain.class);

	private static final long UNWIND_NANOS = TimeUnit.SECONDS.toNanos(2);

	private static final long STORE_NANOS = TimeUnit.SECONDS.toNanos(5);

	private final Duration timeout;

	private final Alarm alarm = new Alarm();

	private Stage stage = Stage.SERVING;

	Drain(Duration timeout) {
		this.timeout = timeout;
	}

	boolean hasBegun() {
		return this.stage != Stage.SERVING;
	}

	void begin() {
		if (!hasBegun()) {
			enter(Stage.WAITING, this.timeout.toNanos());
		}
	}

	long sleepLimit(long now) {
		return this.alarm.remaining(now);
	}

	/** Takes the next step, and tells whether the shutdown is over. */
	boolean step(long now, Slots slots, List<QueueFeed> feeds) {
		if (!hasBegun()) {
			return false;
		}
		boolean idle = feeds.stream().allMatch((feed) -> feed.load() == 0);
		if (this.stage == Stage.WAITING && !idle && this.alarm.hasRung(now)) {
			List<Job> running = slots.running();
			logger.warn(running.size()
					+ " task(s) did not end within chicory.worker.shutdown-timeout, and are interrupted");
			running.forEach((job) -> job.stop(Job.Stop.SHUTDOWN));
			enter(Stage.UNWINDING, UNWIND_NANOS);
		}
		else if (this.stage != Stage.STORING && (idle || this.alarm.hasRung(now))) {
			if (!slots.running().isEmpty()) {
				// Not handed back: they still run, and one that called System.exit must
				// count as a crash.
				logger.warn(slots.running().size()
						+ " task(s) ignored the interrupt, and are delivered again when their leases run out");
			}
			enter(Stage.STORING, STORE_NANOS);
		}
		if (this.stage != Stage.STORING) {
			return false;
		}
		boolean stored = feeds.stream().noneMatch(QueueFeed::hasSettlements);
		if (!stored && this.alarm.hasRung(now)) {
			logger.warn("Some outcomes could not be stored. Their tasks are delivered again when their leases run out");
		}
		return stored || this.alarm.hasRung(now);
	}

	private void enter(Stage next, long nanos) {
		this.stage = next;
		this.alarm.setIn(nanos);
	}

	private enum Stage {

		SERVING, WAITING, UNWINDING, STORING

	}

}
