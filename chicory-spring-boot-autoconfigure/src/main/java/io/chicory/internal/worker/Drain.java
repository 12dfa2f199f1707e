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

	private static final long UNWIND_TIMEOUT_NANOS = TimeUnit.SECONDS.toNanos(2);

	private static final long STORE_TIMEOUT_NANOS = TimeUnit.SECONDS.toNanos(5);

	private final Duration timeout;

	private final Deadline stageDeadline = new Deadline();

	private ShutdownStage stage = ShutdownStage.SERVING;

	Drain(Duration timeout) {
		this.timeout = timeout;
	}

	boolean hasBegun() {
		return this.stage != ShutdownStage.SERVING;
	}

	void begin() {
		if (!hasBegun()) {
			enter(ShutdownStage.WAITING, this.timeout.toNanos());
		}
	}

	long maxSleep(long now) {
		return this.stageDeadline.remaining(now);
	}

	/** Takes the next step, and tells whether the shutdown is over. */
	boolean step(long now, TaskSlots slots, List<QueuePoller> pollers) {
		if (!hasBegun()) {
			return false;
		}
		boolean idle = pollers.stream().allMatch((poller) -> poller.load() == 0);
		if (this.stage == ShutdownStage.WAITING && !idle && this.stageDeadline.isDue(now)) {
			List<LeasedTask> running = slots.running();
			logger.warn(running.size()
					+ " task(s) did not end within chicory.worker.shutdown-timeout, and are interrupted");
			running.forEach((task) -> task.stop(LeasedTask.StopReason.SHUTDOWN));
			enter(ShutdownStage.UNWINDING, UNWIND_TIMEOUT_NANOS);
		}
		else if (this.stage != ShutdownStage.STORING && (idle || this.stageDeadline.isDue(now))) {
			if (!slots.running().isEmpty()) {
				// Not handed back: they still run, and one that called System.exit must
				// count as a crash.
				logger.warn(slots.running().size()
						+ " task(s) ignored the interrupt, and are delivered again when their leases run out");
			}
			enter(ShutdownStage.STORING, STORE_TIMEOUT_NANOS);
		}
		if (this.stage != ShutdownStage.STORING) {
			return false;
		}
		boolean stored = pollers.stream().noneMatch(QueuePoller::hasSettlements);
		if (!stored && this.stageDeadline.isDue(now)) {
			logger.warn("Some outcomes could not be stored. Their tasks are delivered again when their leases run out");
		}
		return stored || this.stageDeadline.isDue(now);
	}

	private void enter(ShutdownStage next, long nanos) {
		this.stage = next;
		this.stageDeadline.setIn(nanos);
	}

	private enum ShutdownStage {

		SERVING, WAITING, UNWINDING, STORING

	}

}
