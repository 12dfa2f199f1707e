package io.chicory.internal.store;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.LimitInfo;
import io.chicory.admin.LimitRule;
import io.chicory.internal.support.Durations;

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
 * @param total the bounds on all the limit's keys together, if it has any
 */
public record Limit(String name, long rate, long cost, Duration per, int concurrency, @Nullable Limit total) {

	/**
	 * The limit of the tasks that have only a fairness key. It has no bounds, so its
	 * buckets do nothing but take turns. No configured limit can have its name.
	 */
	public static final Limit FAIRNESS = new Limit("*", 0, 0, Duration.ZERO, 0);

	/**
	 * The maximum cost. It is small enough that sums of costs stay exact in Lua, whose
	 * numbers are doubles.
	 */
	public static final long MAX_COST = 1_000_000_000_000L;

	public Limit(String name, long rate, long cost, Duration per, int concurrency) {
		this(name, rate, cost, per, concurrency, null);
	}

	/** Returns this limit as it applies to a key that has a rule of its own. */
	public Limit overriddenBy(LimitRule rule) {
		return new Limit(this.name, (rule.rate() != null) ? rule.rate() : this.rate,
				Objects.requireNonNullElse(rule.cost(), this.cost), Objects.requireNonNullElse(rule.per(), this.per),
				Objects.requireNonNullElse(rule.concurrency(), this.concurrency), this.total);
	}

	/**
	 * Describes this limit for operators.
	 * @param totalUsage what all keys together are using, which is shown if the limit has
	 * a total
	 */
	public LimitInfo describe(String queue, long throttled, @Nullable Instant pausedUntil, List<LimitInfo.Key> keys,
			LimitInfo.Usage totalUsage) {
		LimitInfo.Total totalInfo = (this.total != null) ? new LimitInfo.Total(this.total.rate, this.total.cost,
				this.total.per, this.total.concurrency, totalUsage) : null;
		return new LimitInfo(this.name, queue, this.rate, this.cost, this.per, this.concurrency, throttled, pausedUntil,
				keys, totalInfo);
	}

	/** Tells whether this limit counts usage over a sliding window of time. */
	public boolean hasWindow() {
		return !this.per.isZero();
	}

	/**
	 * Returns the shortest period for which a permit counts against a key or the total,
	 * or zero if neither has a window.
	 */
	public Duration shortestPeriod() {
		if (this.total == null || !this.total.hasWindow()) {
			return this.per;
		}
		return hasWindow() ? Durations.min(this.per, this.total.per) : this.total.per;
	}

}
