package io.chicory.internal.worker.dispatch;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.worker.execution.LeasedTask;

import static io.chicory.internal.worker.dispatch.DispatchFixtures.at;
import static io.chicory.internal.worker.dispatch.DispatchFixtures.millis;
import static io.chicory.internal.worker.dispatch.DispatchFixtures.task;
import static org.assertj.core.api.Assertions.assertThat;

/** Checks when leases are renewed, and what happens to a task that loses its lease. */
class LeaseKeeperTests {

	private final List<List<String>> renewals = new ArrayList<>();

	private final CompletableFuture<List<String>> lost = new CompletableFuture<>();

	private long now = at(0);

	private final DispatcherMailbox mailbox = new DispatcherMailbox(() -> this.now);

	private final LeaseKeeper leases = new LeaseKeeper("default", (receipts) -> {
		this.renewals.add(receipts);
		return this.lost;
	}, this.mailbox, Duration.ofSeconds(12), at(0));

	private final LeasedTask held = task("a");

	@BeforeEach
	void holdAndRenewATask() {
		this.leases.add(this.held);
		this.leases.step(at(0));
	}

	@Test
	void leasesAreRenewedEveryThirdOfALeaseEvenWithoutAReply() {
		this.leases.step(at(3_999));
		assertThat(this.renewals).containsExactly(List.of("a"));
		this.leases.step(at(4_000));
		assertThat(this.renewals).hasSize(2);
	}

	@Test
	void manyLeasesAreRenewedInBatches() {
		IntStream.range(0, QueueConsumer.MAX_BATCH).forEach((i) -> this.leases.add(task("task " + i)));
		this.leases.step(at(4_000));
		assertThat(this.renewals).extracting(List::size).containsExactly(1, QueueConsumer.MAX_BATCH, 1);
	}

	@Test
	void failedRenewalIsRepeatedEarly() {
		this.lost.completeExceptionally(new IllegalStateException());
		this.now = at(500);
		this.mailbox.runAll();
		assertThat(this.leases.maxSleep(at(500))).isEqualTo(millis(1_000));
	}

	@Test
	void taskThatLosesItsLeaseIsStopped() {
		this.lost.complete(List.of("a"));
		this.mailbox.runAll();
		assertThat(this.held.stopReason()).isEqualTo(LeasedTask.StopReason.LEASE_LOST);
		assertThat(this.leases.holds(this.held)).isFalse();
	}

	@Test
	void leaseThatTheTasksOwnSettlementMayHaveEndedIsNotLost() {
		this.held.setSettling(true);
		this.lost.complete(List.of("a"));
		this.mailbox.runAll();
		assertThat(this.held.stopReason()).isNull();
	}

	@Test
	void cancellationThatOvertakesItsDeliveryBringsTheRenewalForward() {
		this.leases.cancel("not here yet", at(100));
		assertThat(this.leases.maxSleep(at(100))).isEqualTo(millis(200));
	}

	@Test
	void secondDeliveryOfAHeldTaskIsRefused() {
		assertThat(this.leases.add(task("a"))).isFalse();
		assertThat(this.leases.holds(this.held)).isTrue();
	}

}
