package io.chicory.internal.worker.dispatch;

import java.time.Duration;
import java.util.List;

import org.junit.jupiter.api.Test;

import io.chicory.internal.worker.execution.LeasedTask;

import static io.chicory.internal.worker.dispatch.DispatchFixtures.at;
import static io.chicory.internal.worker.dispatch.DispatchFixtures.task;
import static org.assertj.core.api.Assertions.assertThat;

/** Checks that a task that is suspected of crashing the JVM runs alone. */
class QuarantineTests {

	private final Quarantine quarantine = new Quarantine(Duration.ofSeconds(1));

	private final FakeQueue queue = new FakeQueue();

	@Test
	void fetchingStopsUntilTheWorkerIsEmptyAndCanClaimTheSuspect() {
		assertThat(this.quarantine.step(at(0), false, true)).isTrue();
		this.quarantine.onRecovery(this.queue, true, List.of(), at(0));
		assertThat(this.quarantine.step(at(1), false, true)).isFalse();
		assertThat(this.queue.claims).isZero();
		assertThat(this.quarantine.step(at(2), true, true)).isFalse();
		assertThat(this.queue.claims).isOne();
	}

	@Test
	void longTaskDelaysTheSuspectForOneLeaseIfASlotIsFree() {
		this.quarantine.onRecovery(this.queue, true, List.of(), at(0));
		this.quarantine.onRecovery(this.queue, true, List.of(), at(500));
		this.quarantine.step(at(999), false, true);
		this.quarantine.step(at(1_000), false, false);
		assertThat(this.queue.claims).isZero();
		this.quarantine.step(at(1_000), false, true);
		assertThat(this.queue.claims).isOne();
	}

	@Test
	void runningSuspectStopsFetchingForOneLeaseAtMost() {
		this.quarantine.onRecovery(this.queue, false, List.of(task("suspect")), at(100));
		assertThat(this.quarantine.step(at(1_099), false, true)).isFalse();
		assertThat(this.quarantine.step(at(1_100), false, true)).isTrue();
	}

	@Test
	void endOfASuspectStartsAScanForTheNext() {
		this.quarantine.onRecovery(this.queue, true, List.of(task("suspect")), at(0));
		this.queue.holding = false;
		assertThat(this.quarantine.step(at(1), true, true)).isFalse();
		assertThat(this.queue.scans).isOne();
		assertThat(this.quarantine.step(at(2), true, true)).isTrue();
	}

	@Test
	void fetchingResumesWhenAnotherWorkerTakesTheSuspect() {
		this.quarantine.onRecovery(this.queue, true, List.of(), at(0));
		this.quarantine.onRecovery(new FakeQueue(), false, List.of(), at(1));
		assertThat(this.quarantine.step(at(1), false, true)).isFalse();
		this.quarantine.onRecovery(this.queue, false, List.of(), at(2));
		assertThat(this.quarantine.step(at(2), false, true)).isTrue();
	}

	@Test
	void failingQueueDoesNotHoldUpTheOthers() {
		this.quarantine.onRecovery(this.queue, true, List.of(), at(0));
		this.queue.failing = true;
		this.quarantine.step(at(1), true, true);
		assertThat(this.quarantine.step(at(2), true, true)).isTrue();
		assertThat(this.queue.claims).isZero();
	}

	@Test
	void queueAtItsCapHoldsUpNoOtherAndThenGetsTheWholePause() {
		this.quarantine.onRecovery(this.queue, true, List.of(), at(0));
		this.queue.atCap = true;
		assertThat(this.quarantine.step(at(1), false, true)).isTrue();
		assertThat(this.quarantine.step(at(5_000), false, true)).isTrue();
		this.queue.atCap = false;
		assertThat(this.quarantine.step(at(5_999), false, true)).isFalse();
		assertThat(this.queue.claims).isZero();
		this.quarantine.step(at(6_000), false, true);
		assertThat(this.queue.claims).isOne();
	}

	private static final class FakeQueue implements Quarantine.SuspectQueue {

		boolean failing;

		boolean atCap;

		boolean holding = true;

		int claims;

		int scans;

		@Override
		public boolean isFailing() {
			return this.failing;
		}

		@Override
		public boolean isAtCap() {
			return this.atCap;
		}

		@Override
		public boolean maySend(long now) {
			return true;
		}

		@Override
		public void claimSuspect(long now) {
			this.claims++;
		}

		@Override
		public boolean holds(LeasedTask task) {
			return this.holding;
		}

		@Override
		public void scanNow(long now) {
			this.scans++;
		}

	}

}
