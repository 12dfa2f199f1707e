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
 * task at a time, over a broker that answers at once. All else is a real {@link Shift}.
 */
public final class ManualWorker implements ChicoryWorker {

	// Always the middle of a range, so that a retry comes after exactly its delay.
	private static final RandomGenerator NO_JITTER = () -> Long.MIN_VALUE;

	private final Worker.Parts parts;

	private final Runnable onStart;

	private volatile @Nullable Shift shift;

	public ManualWorker(Worker.Parts parts, Runnable onStart) {
		this.parts = parts;
		this.onStart = onStart;
	}

	@Override
	public synchronized void start() {
		if (!isRunning()) {
			this.shift = new Shift(this.parts, () -> NO_JITTER);
			this.onStart.run();
		}
	}

	/** Interrupts a task that still runs, and does not wait for it. */
	@Override
	public synchronized void stop() {
		Shift current = this.shift;
		if (current != null && current.isRunning()) {
			current.shop().slots().running().forEach((job) -> job.stop(Job.Stop.LEASE_LOST));
			current.feeds().forEach(QueueFeed::close);
			current.releaseThreads();
		}
	}

	@Override
	public boolean isRunning() {
		Shift current = this.shift;
		return current != null && current.isRunning();
	}

	// Standing still is no stall here, and there is no heartbeat to be late.
	@Override
	public WorkerStats stats() {
		Shift current = this.shift;
		if (current == null) {
			return this.parts.statsBeforeStart();
		}
		WorkerStats stats = current.stats();
		return new WorkerStats(stats.workerId(), stats.queues(), stats.concurrency(), stats.running(),
				stats.activeTasks(), stats.stuckTasks(), stats.tasksProcessed(), stats.tasksFailed(), List.of(), null);
	}

	public List<String> queues() {
		return this.parts.queues();
	}

	/**
	 * Asks a queue for one task, and returns once that has run and its outcome is stored
	 * and published.
	 * @return whether there was one; a turn may go to a patrol instead
	 * @throws TimeoutException if it runs for longer. It is interrupted, and left as a
	 * worker that died would leave it.
	 */
	public boolean runNext(String queue, Duration timeout) throws TimeoutException, InterruptedException {
		Shift current = Objects.requireNonNull(this.shift);
		Inbox inbox = current.shop().inbox();
		QueueFeed feed = current.feeds()
			.stream()
			.filter((each) -> each.queue().equals(queue))
			.findFirst()
			.orElseThrow();
		long start = System.nanoTime();
		feed.ask(1, start);
		inbox.runAll();
		boolean fetched = isBusy(feed);
		while (isBusy(feed)) {
			long now = System.nanoTime();
			long left = timeout.toNanos() - (now - start);
			if (left <= 0 || Thread.currentThread().isInterrupted()) {
				abandon(current, timeout);
			}
			feed.step(now);
			if (feed.mayAsk(now)) {
				feed.ask(0, now);
			}
			inbox.await(Math.min(left, feed.sleepLimit(now)));
			inbox.runAll();
		}
		return fetched;
	}

	private static boolean isBusy(QueueFeed feed) {
		return feed.load() > 0 || feed.hasSettlements();
	}

	private void abandon(Shift current, Duration timeout) throws TimeoutException, InterruptedException {
		String task = current.shop()
			.slots()
			.running()
			.stream()
			.map((job) -> Reports.Subject.of(MessageCodec.decode(job.delivery().data())).toString())
			.findFirst()
			.orElse("A task");
		stop();
		start();
		if (Thread.interrupted()) {
			throw new InterruptedException();
		}
		throw new TimeoutException(
				task + " did not end within " + Durations.describe(timeout) + " of real time, and was interrupted.");
	}

}
