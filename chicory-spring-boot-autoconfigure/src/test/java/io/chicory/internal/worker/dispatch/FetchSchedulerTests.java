package io.chicory.internal.worker.dispatch;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import io.chicory.internal.store.PollResult;

import static io.chicory.internal.worker.dispatch.DispatchFixtures.at;
import static io.chicory.internal.worker.dispatch.DispatchFixtures.delivery;
import static org.assertj.core.api.Assertions.assertThat;

/** Checks when a worker polls a queue, and when it watches the queue instead. */
class FetchSchedulerTests {

	private final AtomicInteger watches = new AtomicInteger();

	private final FetchScheduler scheduler = new FetchScheduler(this.watches::incrementAndGet, at(0));

	@Test
	void fullFetchIsFollowedByAnother() {
		poll(2, 2, 0);
		assertThat(this.scheduler.shouldFetch()).isTrue();
		assertThat(this.watches).hasValue(0);
	}

	@Test
	void queueThatRunsEmptyIsWatchedAndPolledOnceASecond() {
		poll(2, 1, 0);
		this.scheduler.step(at(999));
		assertThat(this.scheduler.shouldFetch()).isFalse();
		assertThat(this.watches).hasValue(1);
		this.scheduler.step(at(1_000));
		assertThat(this.scheduler.shouldFetch()).isTrue();
	}

	@Test
	void notificationThatOvertakesTheReplyIsNotLost() {
		this.scheduler.onPollSent(2, at(0));
		this.scheduler.markWorkAvailable();
		this.scheduler.onPollResult(2, result(0, null), at(1));
		assertThat(this.scheduler.shouldFetch()).isTrue();
	}

	@Test
	void pollThatOnlySettlesLeavesTheWorkAvailable() {
		poll(0, 0, 0);
		assertThat(this.scheduler.shouldFetch()).isTrue();
	}

	@ParameterizedTest
	@CsvSource({ "0, 0", "1, 2", "300, 300", "5000, 990" })
	void delayedTaskBringsThePollForwardCountingFromTheReply(long dueIn, long pollIn) {
		this.scheduler.onPollSent(0, at(0));
		this.scheduler.onPollResult(0, result(0, Duration.ofMillis(dueIn)), at(10));
		assertThat(this.scheduler.isPollDue(at(10 + pollIn) - 1)).isFalse();
		assertThat(this.scheduler.isPollDue(at(10 + pollIn))).isTrue();
	}

	@Test
	void workerThatKeepsLosingRacesBacksOffUntilItWinsOne() {
		assertThat(loseRaces(0, 9)).containsExactly(0L, 1L, 2L, 4L, 8L, 16L, 32L, 32L, 32L);
		poll(1, 1, 450);
		assertThat(loseRaces(500, 3)).containsExactly(0L, 1L, 2L);
	}

	@Test
	void quietSpellEndsTheBackoff() {
		loseRaces(0, 5);
		assertThat(loseRaces(400, 4)).containsExactly(0L, 0L, 1L, 2L);
	}

	/** Fetches nothing every 50 ms, and returns each delay before the next watch. */
	private List<Long> loseRaces(long from, int races) {
		List<Long> delays = new ArrayList<>();
		for (int race = 0; race < races; race++) {
			long time = from + 50L * race;
			int before = this.watches.get();
			poll(1, 0, time);
			long delay = 0;
			while (this.watches.get() == before && delay < 50) {
				this.scheduler.step(at(time + ++delay));
			}
			delays.add(delay);
		}
		return delays;
	}

	private void poll(int wanted, int fetched, long time) {
		this.scheduler.onPollSent(wanted, at(time));
		this.scheduler.onPollResult(wanted, result(fetched, null), at(time));
		this.scheduler.step(at(time));
	}

	private static PollResult result(int fetched, @Nullable Duration nextDue) {
		return new PollResult(List.of(), Collections.nCopies(fetched, delivery("a", 0, 1)), nextDue, 0);
	}

}
