package io.chicory.benchmark.contender;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLongArray;

import org.springframework.util.Assert;

/**
 * Notes which tasks have run, and whether any has run twice.
 */
final class Tally {

	private static final int MOST_TASKS = 1 << 22;

	private volatile AtomicLongArray seen = new AtomicLongArray(MOST_TASKS / Long.SIZE);

	private volatile Goal goal = new Goal(0);

	private final AtomicInteger sleepers = new AtomicInteger();

	void clear() {
		this.sleepers.set(0);
		this.seen = new AtomicLongArray(MOST_TASKS / Long.SIZE);
	}

	/** Begins to count towards so many more tasks. */
	Goal expect(int count) {
		Goal next = new Goal(count);
		this.goal = next;
		return next;
	}

	int sleepers() {
		return this.sleepers.get();
	}

	void sleeps() {
		this.sleepers.incrementAndGet();
	}

	void ran(Order order) {
		long bit = 1L << (order.number() % Long.SIZE);
		if ((this.seen.getAndAccumulate(order.number() / Long.SIZE, bit, (all, one) -> all | one) & bit) == 0) {
			this.goal.count(order);
		}
		else {
			this.goal.repeats.incrementAndGet();
		}
	}

	/** A number of tasks to wait for. */
	static final class Goal {

		static final long PATIENCE_MINUTES = 3;

		final Queue<Long> millisLate = new ConcurrentLinkedQueue<>();

		private final AtomicInteger ran = new AtomicInteger();

		private final AtomicInteger repeats = new AtomicInteger();

		private final CountDownLatch reached = new CountDownLatch(1);

		private final int wanted;

		private volatile long firstStart;

		private Goal(int wanted) {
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

		/** Waits until all have run, and returns when the first did. */
		long await() throws InterruptedException {
			Assert.state(this.reached.await(PATIENCE_MINUTES, TimeUnit.MINUTES),
					() -> "Only " + this.ran + " of " + this.wanted + " tasks ran");
			Assert.state(this.repeats.get() == 0, () -> this.repeats + " tasks ran twice");
			return this.firstStart;
		}

	}

}
