package io.chicory.internal.worker.dispatch;

import java.time.Duration;
import java.util.List;

import org.junit.jupiter.api.Test;

import io.chicory.internal.worker.execution.LeasedTask;

import static io.chicory.internal.worker.dispatch.DispatchFixtures.at;
import static io.chicory.internal.worker.dispatch.DispatchFixtures.task;
import static org.assertj.core.api.Assertions.assertThat;

/** Checks the stages of a worker's shutdown and their timeouts. */
class DrainTests {

	private final LeasedTask running = task("a");

	private final Drain drain = new Drain(Duration.ofSeconds(10), () -> List.of(this.running));

	@Test
	void idleWorkerStopsAsSoonAsTheShutdownBegins() {
		assertThat(this.drain.step(at(0), true, true)).isFalse();
		assertThat(this.drain.maxSleep(at(0))).isEqualTo(Long.MAX_VALUE);
		this.drain.begin();
		assertThat(this.drain.step(at(0), true, true)).isTrue();
	}

	@Test
	void runningTaskIsInterruptedAtTheTimeoutWhichASecondRequestDoesNotExtend() {
		this.drain.begin();
		this.drain.step(at(0), false, true);
		this.drain.begin();
		this.drain.step(at(9_999), false, true);
		assertThat(this.running.stopReason()).isNull();
		assertThat(this.drain.step(at(10_000), false, true)).isFalse();
		assertThat(this.running.stopReason()).isEqualTo(LeasedTask.StopReason.SHUTDOWN);
	}

	@Test
	void interruptedTaskGetsTwoSecondsHoweverLongTheInterruptingTook() {
		this.drain.begin();
		this.drain.step(at(0), false, true);
		this.drain.step(at(10_000), false, true);
		assertThat(this.drain.maxSleep(at(10_000))).isZero();
		assertThat(this.drain.step(at(13_000), false, true)).isFalse();
		assertThat(this.drain.step(at(14_999), false, true)).isFalse();
		assertThat(this.drain.step(at(15_000), false, true)).isTrue();
	}

	@Test
	void outcomesGetFiveSecondsToBeStored() {
		this.drain.begin();
		this.drain.step(at(0), true, false);
		this.drain.step(at(1), true, false);
		assertThat(this.drain.step(at(5_000), true, false)).isFalse();
		assertThat(this.drain.step(at(5_001), true, false)).isTrue();
	}

}
