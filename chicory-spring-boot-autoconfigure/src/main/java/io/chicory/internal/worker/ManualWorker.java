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

/**
 * A worker with no loop of its own. Its caller stands in for the {@link Dispatcher}, one
 * task at a time, over a broker that answers at once. All else is a real
 * {@link WorkerSession}.
 */
public final class ManualWorker implements ChicoryWorker {

	// Always the middle of a range, so that a retry comes after exactly its delay.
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

	/** Interrupts a task that still runs, and does not wait for it. */
	@Override
	public synchronized void stop() {
		WorkerSession current = this.session;
		if (current != null && current.isRunning()) {
			current.shop().slots().running().forEach((task) -> task.stop(LeasedTask.StopReason.LEASE_LOST));
			current.pollers().forEach(QueuePoller::close);
			current.releaseThreads();
		}
	}

	@Override
	public boolean isRunning() {
		WorkerSession current = this.session;
		return current != null && current.isRunning();
	}

	// Standing still is no stall here, and there is no heartbeat to be late.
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
	 * Asks a queue for one task, and returns once that has run and its outcome is stored
	 * and published.
	 * @return whether there was one; a turn may go to a patrol instead
	 * @throws TimeoutException if it runs for longer. It is interrupted, and left as a
	 * worker that died would leave it.
	 */
	public boolean runNext(String queue, Duration timeout) throws TimeoutException, InterruptedException {
		WorkerSession current = Objects.requireNonNull(this.session);
		DispatcherMailbox inbox = current.shop().inbox();
		QueuePoller poller = current.pollers()
			.stream()
			.filter((each) -> each.queue().equals(queue))
			.findFirst()
			.orElseThrow();
		long start = System.nanoTime();
		poller.sendNextRequest(1, start);
		inbox.runAll();
		boolean fetched = isBusy(poller);
		while (isBusy(poller)) {
			long now = System.nanoTime();
			long remainingNanos = timeout.toNanos() - (now - start);
			if (remainingNanos <= 0 || Thread.currentThread().isInterrupted()) {
				abandon(current, timeout);
			}
			poller.step(now);
			if (poller.maySend(now)) {
				poller.sendNextRequest(0, now);
			}
			inbox.await(Math.min(remainingNanos, poller.maxSleep(now)));
			inbox.runAll();
		}
		return fetched;
	}

	private static boolean isBusy(QueuePoller poller) {
		return poller.load() > 0 || poller.hasSettlements();
	}

	private void abandon(WorkerSession current, Duration timeout) throws TimeoutException, InterruptedException {
		String description = current.shop()
			.slots()
			.running()
			.stream()
			.map((task) -> CompletionFactory.TaskDescriptor.of(MessageCodec.decode(task.delivery().data())).toString())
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
