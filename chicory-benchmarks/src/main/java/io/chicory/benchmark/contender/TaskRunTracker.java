package io.chicory.benchmark.contender;

import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLongArray;

import org.springframework.util.Assert;

/**
 * Tracks which benchmark tasks have run, so that a trial can wait for all its tasks, and
 * fail if a task ran twice.
 */
final class TaskRunTracker {

	private static final int MAX_TASKS = 1 << 22;

	private volatile AtomicLongArray seen = new AtomicLongArray(MAX_TASKS / Long.SIZE);

	private volatile ExpectedRuns expected = new ExpectedRuns(0);

	private final AtomicInteger sleepers = new AtomicInteger();

	void clear() {
		this.sleepers.set(0);
		this.seen = new AtomicLongArray(MAX_TASKS / Long.SIZE);
	}

	/** Starts to count towards this many more runs. */
	ExpectedRuns expect(int count) {
		ExpectedRuns next = new ExpectedRuns(count);
		this.expected = next;
		return next;
	}

	int sleepers() {
		return this.sleepers.get();
	}

	void recordSleeper() {
		this.sleepers.incrementAndGet();
	}

	void recordRun(Order order) {
		long bit = 1L << (order.number() % Long.SIZE);
		if ((this.seen.getAndAccumulate(order.number() / Long.SIZE, bit, (all, one) -> all | one) & bit) == 0) {
			this.expected.count(order);
		}
		else {
			this.expected.repeats.incrementAndGet();
		}
	}

	/** Counts the runs of one trial, and lets the trial wait for the last run. */
	static final class ExpectedRuns {

		static final long TIMEOUT_MINUTES = 3;

		final BlockingQueue<Long> millisLate = new LinkedBlockingQueue<>();

		private final AtomicInteger ran = new AtomicInteger();

		private final AtomicInteger repeats = new AtomicInteger();

		private final CountDownLatch reached = new CountDownLatch(1);

		private final int wanted;

		private volatile long firstStart;

		private ExpectedRuns(int wanted) {
			this.wanted = wanted;
		}

		private void count(Order order) {
			if (order.due() > 0) {
				this.millisLate.add(System.currentTimeMillis() - order.due());
			}
			if (this.firstStart == 0) {
				this.firstStart = System.nanoTime();
			}
			if (this.ran.incrementAndGet() == this.wanted) {
				this.reached.countDown();
			}
		}

		/**
		 * Waits until all tasks have run, and returns the first task's start in
		 * {@link System#nanoTime()}.
		 */
		long await() throws InterruptedException {
			Assert.state(this.reached.await(TIMEOUT_MINUTES, TimeUnit.MINUTES),
					() -> "Only " + this.ran + " of " + this.wanted + " tasks ran");
			Assert.state(this.repeats.get() == 0, () -> this.repeats + " tasks ran twice");
			return this.firstStart;
		}

	}

}
