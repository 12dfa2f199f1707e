package io.chicory.internal.worker.dispatch;

import java.util.stream.IntStream;

import org.junit.jupiter.api.Test;

import io.chicory.internal.worker.execution.LeasedTask;

import static io.chicory.internal.worker.dispatch.DispatchFixtures.at;
import static io.chicory.internal.worker.dispatch.DispatchFixtures.delivery;
import static io.chicory.internal.worker.dispatch.DispatchFixtures.millis;
import static io.chicory.internal.worker.dispatch.DispatchFixtures.task;
import static org.assertj.core.api.Assertions.assertThat;

/** Checks how many tasks a worker decides to fetch beyond its concurrency. */
class PrefetchSizeTests {

	private final Prefetch prefetch = new Prefetch(null, 4, at(0));

	@Test
	void sixteenShortTasksStartThePrefetchAndLongTasksDoNotCount() {
		end(this.prefetch, 1_000, millis(10));
		end(this.prefetch, 15, millis(9));
		assertThat(this.prefetch.size(at(0), false)).isZero();
		end(this.prefetch, 1, millis(9));
		assertThat(this.prefetch.size(at(0), false)).isEqualTo(4);
	}

	@Test
	void shortTasksCountForOneMoreWindow() {
		end(this.prefetch, 300, 1);
		assertThat(this.prefetch.size(at(100), false)).isEqualTo(30);
		assertThat(this.prefetch.size(at(199), false)).isEqualTo(30);
		assertThat(this.prefetch.size(at(200), false)).isZero();
	}

	@Test
	void largeMessagesEndTheHoldingOfMany() {
		end(this.prefetch, 10_000, 1);
		assertThat(this.prefetch.size(at(0), false)).isEqualTo(512);
		this.prefetch.onReceived(delivery("a", 100_000, 1), at(0));
		assertThat(this.prefetch.size(at(0), false)).isEqualTo(4);
		this.prefetch.size(at(499), false);
		end(this.prefetch, 10_000, 1);
		assertThat(this.prefetch.size(at(499), false)).isEqualTo(4);
		assertThat(this.prefetch.size(at(500), false)).isEqualTo(512);
	}

	@Test
	void nothingIsPrefetchedDuringARecoveryOrWithAConcurrencyOfOne() {
		Prefetch serial = new Prefetch(null, 1, at(0));
		end(serial, 1_000, 1);
		end(this.prefetch, 1_000, 1);
		assertThat(serial.size(at(0), false)).isZero();
		assertThat(this.prefetch.size(at(0), true)).isZero();
	}

	@Test
	void waitingTaskIsReleasedAfter250MillisecondsUnlessItWasRecovered() {
		assertThat(this.prefetch.hasWaitedTooLong(task("a"), at(250))).isFalse();
		assertThat(this.prefetch.hasWaitedTooLong(task("a"), at(251))).isTrue();
		LeasedTask recovered = new LeasedTask("default", delivery("a", 0, 2), at(0));
		assertThat(this.prefetch.hasWaitedTooLong(recovered, at(9_000))).isFalse();
	}

	@Test
	void fixedPrefetchNeitherAdaptsNorReleases() {
		Prefetch fixed = new Prefetch(7, 4, at(0));
		assertThat(fixed.size(at(0), true)).isEqualTo(7);
		assertThat(fixed.hasWaitedTooLong(task("a"), at(9_000))).isFalse();
	}

	private static void end(Prefetch prefetch, int tasks, long ranNanos) {
		IntStream.range(0, tasks).forEach((i) -> prefetch.onTaskEnded(ranNanos));
	}

}
