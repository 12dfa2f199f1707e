package io.chicory.internal.schedule;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.ScheduleStore;
import io.chicory.internal.store.memory.MemoryBroker;
import io.chicory.internal.store.memory.MemoryResultBackend;
import io.chicory.internal.telemetry.Telemetry;
import io.chicory.testing.Apps;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.mockito.AdditionalAnswers.delegatesTo;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.ArgumentMatchers.anyInt;
import static org.mockito.ArgumentMatchers.eq;
import static org.mockito.BDDMockito.willAnswer;
import static org.mockito.BDDMockito.willReturn;
import static org.mockito.Mockito.mock;

/**
 * Tests schedules when one queue replies late or not at all, as on a Redis Cluster, where
 * each queue may be on a different server.
 */
class UnevenQueuesTests {

	private static final Duration LEASE = Duration.ofSeconds(3);

	@AutoClose
	private final Apps apps = new Apps();

	private volatile Instant now = Instant.EPOCH;

	private final Clock clock = ((InstantSource) () -> this.now).withZone(ZoneOffset.UTC);

	private final Broker memory = new MemoryBroker(this.clock, new BrokerSettings(LEASE, 0, 0, Duration.ofHours(1)),
			new MemoryResultBackend(this.clock, LEASE));

	private final ScheduleStore store = mock(ScheduleStore.class, delegatesTo(this.memory.schedules()));

	private final Broker broker = mock(Broker.class, delegatesTo(this.memory));

	private final ScheduleRepository repository = new ScheduleRepository(this.memory, Telemetry.NONE);

	@BeforeEach
	void putTheStoreInTheBroker() {
		willReturn(this.store).given(this.broker).schedules();
	}

	private DeclaredSchedules version(String cron) {
		return Ticker.shop(this.apps, "tick.queue=ticks", "tick.cron=" + cron)
			.producerOnly()
			.start()
			.bean(DeclaredSchedules.class);
	}

	private StoredSchedule tick() {
		return Objects.requireNonNull(this.repository.find(Ticker.ID, "ticks").first());
	}

	@Test
	void queueThatDoesNotAnswerHoldsUpNoOtherQueuesSchedules() {
		CompletableFuture<ScheduleStore.DueSchedules> silence = new CompletableFuture<>();
		CountDownLatch requested = new CountDownLatch(1);
		willAnswer((call) -> {
			requested.countDown();
			return silence;
		}).given(this.store).due(eq("silent"), any(), anyInt());
		Scheduler scheduler = Scheduler.start(this.broker, version("* * * * * *"), List.of("silent"), LEASE,
				Telemetry.NONE);
		try {
			await().until(() -> requested.getCount() == 0);
			this.now = Instant.EPOCH.plusSeconds(1);
			await().until(() -> tick().requiredState().lastRun() != null);
			await().until(() -> tick().isDeclaredAt(Instant.EPOCH.plus(LEASE)));
		}
		finally {
			scheduler.stop();
			silence.cancel(false);
		}
	}

	@Test
	void newExpressionDoesNotRepeatARunThatFiredAfterAnotherQueueToldTheTime() {
		new ScheduleReconciler(this.repository, version("*/2 * * * * *"), LEASE).reconcile();
		Instant scheduledTime = Instant.EPOCH.plusSeconds(2);
		this.now = scheduledTime;
		FiringDecision decision = FiringDecision.of(tick().requiredState(), scheduledTime, Instant.EPOCH, false);
		assertThat(decision.scheduledTimes()).containsExactly(scheduledTime);
		assertThat(this.repository.fire(tick(), decision.state(), decision.due(),
				List.of(decision.state().definition().newRun(Ticker.ID, scheduledTime))))
			.isTrue();

		willReturn(CompletableFuture
			.completedFuture(new ScheduleStore.SchedulePage(scheduledTime.minusMillis(1), List.of()))).given(this.store)
			.declaredBy("default", "shop");
		new ScheduleReconciler(new ScheduleRepository(this.broker, Telemetry.NONE), version("* * * * * *"), LEASE)
			.reconcile();
		assertThat(tick().requiredState().next()).isEqualTo(scheduledTime.plusSeconds(1));
	}

}
