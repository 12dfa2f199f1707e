package io.chicory.internal.worker.dispatch;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import io.chicory.internal.worker.execution.LeasedTask;

/**
 * Takes a worker through a graceful shutdown: it waits for running tasks, interrupts the
 * tasks that remain, and waits for the outcomes to be stored. Each stage has a timeout,
 * so the application exits whatever the tasks and Redis do.
 */
final class Drain {

	private static final Log logger = LogFactory.getLog(Drain.class);

	private static final long UNWIND_TIMEOUT_NANOS = TimeUnit.SECONDS.toNanos(2);

	private static final long STORE_TIMEOUT_NANOS = TimeUnit.SECONDS.toNanos(5);

	private final Duration shutdownTimeout;

	private final Supplier<List<LeasedTask>> runningTasks;

	private final Deadline stageDeadline = new Deadline();

	private ShutdownStage stage = ShutdownStage.SERVING;

	private long stageTimeoutNanos;

	Drain(Duration shutdownTimeout, Supplier<List<LeasedTask>> runningTasks) {
		this.shutdownTimeout = shutdownTimeout;
		this.runningTasks = runningTasks;
	}

	boolean hasBegun() {
		return this.stage != ShutdownStage.SERVING;
	}

	void begin() {
		if (!hasBegun()) {
			enter(ShutdownStage.WAITING, this.shutdownTimeout.toNanos());
		}
	}

	long maxSleep(long now) {
		return (hasBegun() && !this.stageDeadline.isSet()) ? 0 : this.stageDeadline.remaining(now);
	}

	/**
	 * Moves to the next stage if it is time to, and tells whether the shutdown is over.
	 * @param idle whether the worker has no task, and no fetch in flight
	 * @param stored whether the broker has replied to every settlement
	 */
	boolean step(long now, boolean idle, boolean stored) {
		if (!hasBegun()) {
			return false;
		}
		if (!this.stageDeadline.isSet()) {
			this.stageDeadline.setIn(this.stageTimeoutNanos, now);
		}
		if (this.stage == ShutdownStage.WAITING && !idle && this.stageDeadline.isDue(now)) {
			interruptRunningTasks(now);
			enter(ShutdownStage.UNWINDING, UNWIND_TIMEOUT_NANOS);
		}
		else if (this.stage != ShutdownStage.STORING && (idle || this.stageDeadline.isDue(now))) {
			warnOfRunningTasks();
			enter(ShutdownStage.STORING, STORE_TIMEOUT_NANOS);
		}
		if (this.stage != ShutdownStage.STORING) {
			return false;
		}
		if (!stored && this.stageDeadline.isDue(now)) {
			logger.warn("Some outcomes could not be stored. Their tasks are delivered again when their leases run out");
		}
		return stored || this.stageDeadline.isDue(now);
	}

	private void interruptRunningTasks(long now) {
		List<LeasedTask> running = this.runningTasks.get();
		logger
			.warn(running.size() + " task(s) did not end within chicory.worker.shutdown-timeout, and are interrupted");
		running.forEach((task) -> task.stop(LeasedTask.StopReason.SHUTDOWN, now));
	}

	// These tasks are not released. They are still running, and a task that has called
	// System.exit must count as a crash.
	private void warnOfRunningTasks() {
		int running = this.runningTasks.get().size();
		if (running > 0) {
			logger.warn(running + " task(s) ignored the interrupt, and are delivered again when their leases run out");
		}
	}

	// The stage's timeout starts at the next step, which follows at once. This step's
	// time was read before it logged and interrupted, which can be slow, and would cut
	// the timeout short.
	private void enter(ShutdownStage next, long timeoutNanos) {
		this.stage = next;
		this.stageTimeoutNanos = timeoutNanos;
		this.stageDeadline.clear();
	}

	private enum ShutdownStage {

		/** No shutdown has begun. */
		SERVING,

		/** Running tasks may finish by themselves. */
		WAITING,

		/** Running tasks have been interrupted, and may return. */
		UNWINDING,

		/** The last settlements are being sent. */
		STORING

	}

}
