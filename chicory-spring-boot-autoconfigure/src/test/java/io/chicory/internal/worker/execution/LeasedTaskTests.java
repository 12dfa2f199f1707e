package io.chicory.internal.worker.execution;

import java.time.Instant;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.Test;

import io.chicory.Priority;
import io.chicory.internal.store.Delivery;

import static org.assertj.core.api.Assertions.assertThat;

/** Checks how a leased task is stopped, and when it counts as stuck. */
class LeasedTaskTests {

	private static final long SECOND = TimeUnit.SECONDS.toNanos(1);

	private final AtomicInteger interrupts = new AtomicInteger();

	private final LeasedTask task = new LeasedTask("default", new Delivery("a", new byte[0], Priority.NORMAL,
			new byte[0], 1, false, false, Instant.EPOCH, Instant.EPOCH, null), 0);

	@Test
	void onlyTheFirstStopCounts() {
		assertThat(this.task.onStop(this.interrupts::incrementAndGet)).isTrue();
		this.task.stop(LeasedTask.StopReason.TIMEOUT, 0);
		this.task.stop(LeasedTask.StopReason.SHUTDOWN, 1);
		assertThat(this.task.stopReason()).isEqualTo(LeasedTask.StopReason.TIMEOUT);
		assertThat(this.interrupts).hasValue(1);
	}

	@Test
	void threadThatHasMovedOnIsNotInterrupted() {
		this.task.onStop(this.interrupts::incrementAndGet);
		this.task.onStop(null);
		this.task.stop(LeasedTask.StopReason.LEASE_LOST, 0);
		assertThat(this.interrupts).hasValue(0);
		assertThat(this.task.onStop(null)).isFalse();
	}

	@Test
	void taskIsStuckASecondAfterItWasToldToStop() {
		assertThat(this.task.isStuck(9 * SECOND)).isFalse();
		this.task.stop(LeasedTask.StopReason.TIMEOUT, 9 * SECOND);
		assertThat(this.task.isStuck(10 * SECOND)).isFalse();
		assertThat(this.task.isStuck(10 * SECOND + 1)).isTrue();
	}

}
