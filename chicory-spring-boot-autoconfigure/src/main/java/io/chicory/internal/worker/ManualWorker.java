package io.chicory.internal.worker;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeoutException;
import java.util.random.RandomGenerator;

import org.jspecify.annotations.Nullable;

import io.chicory.ChicoryWorker;
import io.chicory.WorkerStats;
import io.chicory.internal.message.MessageCodec;
import io.chicory.internal.support.Durations;
import io.chicory.internal.worker.dispatch.ManualDispatcher;
import io.chicory.internal.worker.execution.LeasedTask;
import io.chicory.internal.worker.execution.TaskDescriptor;

/**
 * Runs tasks one at a time, and only when the test kit asks. It replaces {@link Worker}
 * under {@code @AutoConfigureTaskTester}. It uses a real {@link WorkerSession}, but
 * starts neither the dispatcher's loop nor the heartbeat.
 */
public final class ManualWorker implements ChicoryWorker {

	// This always gives the middle of a range, so a retry comes after exactly its delay.
	private static final RandomGenerator NO_JITTER = () -> Long.MIN_VALUE;

	private final Worker.Dependencies dependencies;

	private final Runnable onStart;

	private volatile @Nullable WorkerSession session;

	public ManualWorker(Worker.Dependencies dependencies, Runnable onStart) {
		this.dependencies = dependencies;
		this.onStart = onStart;
	}

	@Override
	public synchronized void start() {
		if (!isRunning()) {
			this.session = new WorkerSession(this.dependencies, () -> NO_JITTER);
			this.onStart.run();
		}
	}

	/** Interrupts a task that is still running, and does not wait for it to end. */
	@Override
	public synchronized void stop() {
		WorkerSession current = this.session;
		if (current != null && current.isRunning()) {
			long now = System.nanoTime();
			current.dispatcher().runningTasks().forEach((task) -> task.stop(LeasedTask.StopReason.LEASE_LOST, now));
			current.dispatcher().close();
			current.releaseThreads();
		}
	}

	@Override
	public boolean isRunning() {
		WorkerSession current = this.session;
		return current != null && current.isRunning();
	}

	// This worker polls only on request and sends no heartbeat. So it never reports a
	// stalled queue or a heartbeat's age.
	@Override
	public WorkerStats stats() {
		WorkerSession current = this.session;
		if (current == null) {
			return this.dependencies.statsBeforeStart();
		}
		WorkerStats stats = current.stats();
		return new WorkerStats(stats.workerId(), stats.queues(), stats.concurrency(), stats.running(),
				stats.activeTasks(), stats.stuckTasks(), stats.tasksProcessed(), stats.tasksFailed(), List.of(), null);
	}

	public List<String> queues() {
		return this.dependencies.queues();
	}

	/**
	 * Ends some of a queue's tasks that are past their expiry.
	 * @return whether the queue had any
	 */
	public boolean expireOverdue(String queue) {
		return Objects.requireNonNull(this.session).expirer().expireOverdue(queue);
	}

	/**
	 * Fetches one task from a queue, and returns once the task has run and its outcome is
	 * stored and published.
	 * @return whether a task ran. A recovery scan may have been sent instead of the
	 * fetch.
	 * @throws TimeoutException if the task outlasts the timeout. The task is interrupted,
	 * and left as a worker that died would leave it.
	 */
	public boolean runNext(String queue, Duration timeout) throws TimeoutException, InterruptedException {
		WorkerSession current = Objects.requireNonNull(this.session);
		ManualDispatcher dispatcher = current.dispatcher().manual(queue);
		boolean fetched = dispatcher.fetchOne();
		if (!dispatcher.awaitSettled(timeout)) {
			abandon(current, timeout);
		}
		return fetched;
	}

	private void abandon(WorkerSession current, Duration timeout) throws TimeoutException, InterruptedException {
		String description = current.dispatcher()
			.runningTasks()
			.stream()
			.map((task) -> TaskDescriptor.of(MessageCodec.decode(task.delivery().data())).toString())
			.findFirst()
			.orElse("A task");
		stop();
		start();
		if (Thread.interrupted()) {
			throw new InterruptedException();
		}
		throw new TimeoutException(description + " did not end within " + Durations.describe(timeout)
				+ " of real time, and was interrupted.");
	}

}
