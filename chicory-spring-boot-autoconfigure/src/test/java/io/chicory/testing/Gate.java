package io.chicory.testing;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;

import static org.awaitility.Awaitility.await;

/**
 * Holds tasks until a test lets them go, and counts what happens to them.
 */
public final class Gate {

	private final CountDownLatch open = new CountDownLatch(1);

	private final AtomicInteger arrivals = new AtomicInteger();

	private final AtomicInteger interrupts = new AtomicInteger();

	public void pass() throws InterruptedException {
		this.arrivals.incrementAndGet();
		try {
			this.open.await();
		}
		catch (InterruptedException ex) {
			this.interrupts.incrementAndGet();
			throw ex;
		}
	}

	public void passIgnoringInterrupts() {
		this.arrivals.incrementAndGet();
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

	public int arrivals() {
		return this.arrivals.get();
	}

	public int interrupts() {
		return this.interrupts.get();
	}

	public void awaitArrivals(int count) {
		await().until(() -> arrivals() >= count);
	}

	public void awaitInterrupts(int count) {
		await().until(() -> interrupts() >= count);
	}

}
