package io.chicory.internal.schedule;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.stream.IntStream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.memory.MemoryBroker;
import io.chicory.internal.store.memory.MemoryResultBackend;
import io.chicory.internal.telemetry.Telemetry;
import io.chicory.testing.Apps;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests the reconciler with two versions of an application, of which the newer has
 * dropped an annotation. The test moves the clock.
 */
class ScheduleReconcilerTests {

	private static final Duration LEASE = Duration.ofSeconds(30);

	@AutoClose
	private final Apps apps = new Apps();

	private Instant now = Instant.EPOCH;

	private final Clock clock = ((InstantSource) () -> this.now).withZone(ZoneOffset.UTC);

	private final ScheduleRepository repository = new ScheduleRepository(new MemoryBroker(this.clock,
			new BrokerSettings(LEASE, 0, 0, Duration.ofHours(1)), new MemoryResultBackend(this.clock, LEASE)),
			Telemetry.NONE);

	private final ScheduleReconciler older = version("@daily");

	private final ScheduleReconciler newer = version("-");

	private ScheduleReconciler version(String cron) {
		return new ScheduleReconciler(this.repository,
				Ticker.shop(this.apps, "tick.cron=" + cron).producerOnly().start().bean(DeclaredSchedules.class),
				LEASE);
	}

	private boolean isStoredAfterReconciling(ScheduleReconciler instance, int second) {
		this.now = Instant.EPOCH.plusSeconds(second);
		instance.reconcile();
		return this.repository.find(Ticker.ID, "default").first() != null;
	}

	@Test
	void outageShorterThanALeaseIsNotTakenForARemovedAnnotation() {
		for (int second = 1; second < 60; second += 10) {
			assertThat(isStoredAfterReconciling(this.older, second)).isTrue();
			assertThat(isStoredAfterReconciling(this.newer, second + 9)).isTrue();
		}
		// The last renewal ran out at 81, when nobody could reach the broker.
		assertThat(IntStream.of(85, 95, 105, 115).mapToObj((second) -> isStoredAfterReconciling(this.newer, second)))
			.containsExactly(true, true, true, false);
	}

}
