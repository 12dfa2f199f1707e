package io.chicory.internal.store;

import java.time.Duration;
import java.util.stream.LongStream;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

import io.chicory.testing.FaultTestScale;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests limits, totals, turns, rules and pauses together under random traffic, as part of
 * the {@link StoreContract}.
 */
public abstract class LimitTrafficContract extends LimitedBacklogContract {

	private static final Limit PAIR_OF_THREE = withTotal(concurrency("pair", 2), 0, 0, Duration.ZERO, 3);

	static LongStream seeds() {
		return LongStream.rangeClosed(1, FaultTestScale.of(1, 40));
	}

	@ParameterizedTest
	@MethodSource("seeds")
	void randomTrafficKeepsToEveryConcurrencyAndLeavesNothingBehind(long seed) {
		openWithLongLease();
		new RandomTraffic(this, seed, ONE_AT_A_TIME, PAIR_OF_THREE, Limit.FAIRNESS).run();
		assertThat(leftovers()).isEmpty();
	}

	@ParameterizedTest
	@MethodSource("seeds")
	void randomTrafficKeepsToEveryRateAndCost(long seed) {
		openWithLongLease();
		new RandomTraffic(this, seed, ONE_AT_A_TIME, new Limit("budget", 12, 60, LONG, 3),
				withTotal(new Limit("shared", 20, 0, LONG, 0), 45, 200, LONG, 4))
			.run();
	}

	@ParameterizedTest
	@MethodSource("seeds")
	void randomTrafficLosesNothingWhenWorkersDie(long seed) {
		open(new BrokerSettings(Duration.ofMillis(60), 0, 0, LONG), LONG);
		new RandomTraffic(this, seed, ONE_AT_A_TIME, PAIR_OF_THREE, Limit.FAIRNESS).runWithCrashes();
		assertThat(leftovers()).isEmpty();
	}

	@ParameterizedTest
	@MethodSource("seeds")
	void backlogKeepsToShortPeriodsAndLeavesNothingBehind(long seed) {
		TestConsumer consumer = consumer();
		new ShortPeriodTraffic(this, consumer, seed).run();
		awaitNothingLeft(consumer);
	}

}
