package io.chicory.testing;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;

import static org.awaitility.Awaitility.await;

/**
 * Blocks tasks until a test opens the latch, and counts the tasks that have reached the
 * latch and the interrupts that they have received.
 */
public final class TaskLatch {

	private final CountDownLatch open = new CountDownLatch(1);

	private final AtomicInteger callers = new AtomicInteger();

	private final AtomicInteger interrupts = new AtomicInteger();

	public void awaitOpen() throws InterruptedException {
		this.callers.incrementAndGet();
		try {
			this.open.await();
		}
		catch (InterruptedException ex) {
			this.interrupts.incrementAndGet();
			throw ex;
		}
	}

	public void awaitOpenIgnoringInterrupts() {
		this.callers.incrementAndGet();
		while (this.open.getCount() > 0) {
			try {
				this.open.await();
			}
			catch (InterruptedException ex) {
				this.interrupts.incrementAndGet();
			}
		}
	}

	public void open() {
		this.open.countDown();
	}

	public int callers() {
		return this.callers.get();
	}

	public int interrupts() {
		return this.interrupts.get();
	}

	public void awaitCallers(int count) {
		await().until(() -> callers() >= count);
	}

	public void awaitInterrupts(int count) {
		await().until(() -> interrupts() >= count);
	}

}
