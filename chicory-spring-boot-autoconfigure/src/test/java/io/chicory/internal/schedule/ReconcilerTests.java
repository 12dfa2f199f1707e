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
import io.chicory.internal.store.memory.MemoryBackend;
import io.chicory.internal.store.memory.MemoryBroker;
import io.chicory.internal.telemetry.Telemetry;
import io.chicory.testing.Apps;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Two versions of an application, of which the newer has dropped an annotation, on a
 * clock that the test moves.
 */
class ReconcilerTests {

	private static final Duration LEASE = Duration.ofSeconds(30);

	@AutoClose
	private final Apps apps = new Apps();

	private Instant now = Instant.EPOCH;

	private final Clock clock = ((InstantSource) () -> this.now).withZone(ZoneOffset.UTC);

	private final Timetable timetable = new Timetable(new MemoryBroker(this.clock,
			new BrokerSettings(LEASE, 0, 0, Duration.ofHours(1)), new MemoryBackend(this.clock, LEASE)),
			Telemetry.NONE);

	private final Reconciler older = version("@daily");

	private final Reconciler newer = version("-");

	private Reconciler version(String cron) {
		return new Reconciler(this.timetable,
				Ticker.shop(this.apps, "tick.cron=" + cron).producerOnly().start().bean(Declarations.class), LEASE);
	}

	private boolean isStoredAfterTurn(Reconciler instance, int second) {
		this.now = Instant.EPOCH.plusSeconds(second);
		instance.reconcile();
		return this.timetable.find(Ticker.ID, "default").first() != null;
	}

	@Test
	void outageShorterThanALeaseIsNotTakenForARemovedAnnotation() {
		for (int second = 1; second < 60; second += 10) {
			assertThat(isStoredAfterTurn(this.older, second)).isTrue();
			assertThat(isStoredAfterTurn(this.newer, second + 9)).isTrue();
		}
		// The last renewal ran out at 81, when nobody could reach the broker.
		assertThat(IntStream.of(85, 95, 105, 115).mapToObj((second) -> isStoredAfterTurn(this.newer, second)))
			.containsExactly(true, true, true, false);
	}

}
