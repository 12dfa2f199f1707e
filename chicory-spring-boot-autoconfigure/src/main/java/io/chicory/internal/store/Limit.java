package io.chicory.internal.store;

import java.time.Duration;
import java.time.Instant;
import java.util.List;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.LimitInfo;

/**
 * Defines a rate, cost or concurrency limit on tasks. The limit applies to each limit
 * key, such as a tenant, separately. A value of zero means that there is no bound of that
 * kind.
 *
 * @param name the limit's name under {@code chicory.limits}
 * @param rate how many tasks may start in any period
 * @param cost how much the tasks that start in any period may cost together
 * @param per the length of the period; zero if neither a rate nor a cost is set
 * @param concurrency how many tasks may run at once
 */
public record Limit(String name, long rate, long cost, Duration per, int concurrency) {

	/**
	 * The maximum cost. It is small enough that sums of costs stay exact in Lua, whose
	 * numbers are doubles.
	 */
	public static final long MAX_COST = 1_000_000_000_000L;

	public LimitInfo describe(String queue, long throttled, @Nullable Instant pausedUntil, List<LimitInfo.Key> keys) {
		return new LimitInfo(this.name, queue, this.rate, this.cost, this.per, this.concurrency, throttled, pausedUntil,
				keys);
	}

	/** Tells whether this limit counts usage over a sliding window of time. */
	public boolean hasWindow() {
		return !this.per.isZero();
	}

}
