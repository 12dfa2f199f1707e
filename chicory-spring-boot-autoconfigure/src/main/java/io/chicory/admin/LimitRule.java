package io.chicory.admin;

import java.time.Duration;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * Gives one limit key numbers of its own, in place of those under {@code chicory.limits}.
 * A number that is {@code null} stays as the limit has it.
 *
 * <pre>{@code
 * admin.setLimit("crm", "acme", LimitRule.ofRate(50).withConcurrency(10));
 * }</pre>
 *
 * @param rate how many of the key's tasks may start in any period
 * @param cost how much the key's tasks of any period may cost together, up to 10^12
 * @param per the length of the period, from 1 ms to 366 days
 * @param concurrency how many of the key's tasks may run at once
 */
public record LimitRule(@Nullable Integer rate, @Nullable Long cost, @Nullable Duration per,
		@Nullable Integer concurrency) {

	private static final long MAX_COST = 1_000_000_000_000L;

	private static final Duration MIN_PERIOD = Duration.ofMillis(1);

	private static final Duration MAX_PERIOD = Duration.ofDays(366);

	/**
	 * Creates a rule.
	 * @throws IllegalArgumentException if a number is out of range, or the rule has no
	 * rate, cost or concurrency
	 */
	public LimitRule {
		Assert.isTrue(rate != null || cost != null || concurrency != null,
				"A rule must have a rate, a cost or a concurrency");
		Assert.isTrue(rate == null || rate >= 1,
				() -> "rate must be 1 or more, but is " + rate + ". To stop a key, pause it");
		Assert.isTrue(cost == null || (cost >= 1 && cost <= MAX_COST),
				() -> "cost must be from 1 to " + MAX_COST + ", but is " + cost);
		Assert.isTrue(per == null || (per.compareTo(MIN_PERIOD) >= 0 && per.compareTo(MAX_PERIOD) <= 0),
				() -> "per must be from 1 ms to 366 days, but is " + per);
		Assert.isTrue(concurrency == null || concurrency >= 1,
				() -> "concurrency must be 1 or more, but is " + concurrency + ". To stop a key, pause it");
	}

	/** Returns a rule that changes only the rate. */
	public static LimitRule ofRate(int rate) {
		return new LimitRule(rate, null, null, null);
	}

	/** Returns a rule that changes only the cost. */
	public static LimitRule ofCost(long cost) {
		return new LimitRule(null, cost, null, null);
	}

	/** Returns a rule that changes only the concurrency. */
	public static LimitRule ofConcurrency(int concurrency) {
		return new LimitRule(null, null, null, concurrency);
	}

	/** Returns a copy with this rate. */
	public LimitRule withRate(int rate) {
		return new LimitRule(rate, this.cost, this.per, this.concurrency);
	}

	/** Returns a copy with this cost. */
	public LimitRule withCost(long cost) {
		return new LimitRule(this.rate, cost, this.per, this.concurrency);
	}

	/** Returns a copy with this period for the rate and the cost. */
	public LimitRule withPer(Duration per) {
		return new LimitRule(this.rate, this.cost, per, this.concurrency);
	}

	/** Returns a copy with this concurrency. */
	public LimitRule withConcurrency(int concurrency) {
		return new LimitRule(this.rate, this.cost, this.per, concurrency);
	}

}
