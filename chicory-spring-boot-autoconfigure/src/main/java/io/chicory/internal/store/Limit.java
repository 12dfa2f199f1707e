package io.chicory.internal.store;

import java.time.Duration;
import java.time.Instant;
import java.util.List;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.LimitInfo;

/**
 * What each key of a limit may use. Zero is no bound.
 *
 * @param name its name under {@code chicory.limits}
 * @param rate how many tasks may start in any period
 * @param cost how much those may cost together
 * @param per the period, which is zero where there is neither
 * @param concurrency how many tasks may run at once
 */
public record Limit(String name, long rate, long cost, Duration per, int concurrency) {

	/**
	 * The highest cost. Sums of such costs stay exact in a script's doubles.
	 */
	public static final long MAX_COST = 1_000_000_000_000L;

	public LimitInfo describe(String queue, long throttled, @Nullable Instant pausedUntil, List<LimitInfo.Key> keys) {
		return new LimitInfo(this.name, queue, this.rate, this.cost, this.per, this.concurrency, throttled, pausedUntil,
				keys);
	}

	public boolean hasWindow() {
		return !this.per.isZero();
	}

}
