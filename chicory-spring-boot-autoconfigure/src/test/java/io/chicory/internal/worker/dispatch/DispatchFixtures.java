package io.chicory.internal.worker.dispatch;

import java.time.Instant;
import java.util.concurrent.TimeUnit;

import io.chicory.Priority;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.worker.execution.LeasedTask;

/** Creates the times and tasks that the dispatcher's unit tests pass in. */
final class DispatchFixtures {

	// System.nanoTime() may have any value, so the tests' time overflows after 50 ms.
	private static final long ORIGIN = Long.MAX_VALUE - millis(50);

	private DispatchFixtures() {
	}

	/** Returns the time that is so many milliseconds after the start of a test. */
	static long at(long millis) {
		return ORIGIN + millis(millis);
	}

	static long millis(long millis) {
		return TimeUnit.MILLISECONDS.toNanos(millis);
	}

	static Delivery delivery(String receipt, int bytes, int deliveryCount) {
		return new Delivery(receipt, new byte[0], Priority.NORMAL, new byte[bytes], deliveryCount, false, false,
				Instant.EPOCH, Instant.EPOCH, null);
	}

	/** Returns a task on its first delivery, received at the start of a test. */
	static LeasedTask task(String receipt) {
		return new LeasedTask("default", delivery(receipt, 0, 1), at(0));
	}

}
