package io.chicory.autoconfigure;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.convert.DurationUnit;

import io.chicory.internal.store.Limit;
import io.chicory.internal.support.InvalidConfigurationException;
import io.chicory.internal.support.Names;

/**
 * Binds the properties under {@code chicory.limits[name]}, which define one rate or
 * concurrency limit. Each setting applies to each limit key separately.
 *
 * @param rate Maximum number of tasks that may start in any period.
 * @param cost Maximum total cost of the tasks that start in any period.
 * @param per Length of the period for the rate and the cost.
 * @param concurrency Maximum number of tasks that may run at once. With 1, the tasks also
 * run in order.
 * @param total Bounds on all limit keys together.
 */
record LimitProperties(@Nullable Integer rate, @Nullable Long cost,
		@DurationUnit(ChronoUnit.SECONDS) @Nullable Duration per, @Nullable Integer concurrency,
		@Nullable Total total) {

	Limit toLimit(String name) {
		String prefix = "limits[" + name + "]";
		PropertyChecks.check("limits", name, Names.isQueueName(name),
				"entries whose names are " + Names.QUEUE_NAME_RULE);
		checkRanges(prefix);
		if (this.total == null) {
			return toLimit(name, prefix, this.per, null);
		}
		LimitProperties all = new LimitProperties(this.total.rate(), this.total.cost(), this.total.per(),
				this.total.concurrency(), null);
		all.checkRanges(prefix + ".total");
		// A total without a period of its own uses the limit's, which may be there for
		// the total alone.
		boolean sharesPeriod = all.needsPeriod() && all.per == null;
		Limit totalLimit = all.toLimit(name, prefix + ".total", sharesPeriod ? this.per : all.per, null);
		return toLimit(name, prefix, (sharesPeriod && !needsPeriod()) ? null : this.per, totalLimit);
	}

	private void checkRanges(String prefix) {
		PropertyChecks.atLeast(prefix + ".rate", this.rate, 1);
		PropertyChecks.atLeast(prefix + ".concurrency", this.concurrency, 1);
		PropertyChecks.between(prefix + ".per", this.per, Duration.ofMillis(1), Duration.ofDays(366));
		if (this.cost != null) {
			PropertyChecks.check(prefix + ".cost", this.cost, this.cost >= 1 && this.cost <= Limit.MAX_COST,
					"a number from 1 to " + Limit.MAX_COST);
		}
	}

	private boolean needsPeriod() {
		return this.rate != null || this.cost != null;
	}

	private Limit toLimit(String name, String prefix, @Nullable Duration period, @Nullable Limit totalLimit) {
		if (needsPeriod() != (period != null)) {
			throw new InvalidConfigurationException(
					"Property chicory." + prefix
							+ ((period != null) ? " has a period, but no rate or cost."
									: " has a rate or a cost, but no period."),
					"Give both, such as rate: 50 and per: 1m.");
		}
		return new Limit(name, Objects.requireNonNullElse(this.rate, 0), Objects.requireNonNullElse(this.cost, 0L),
				Objects.requireNonNullElse(period, Duration.ZERO), Objects.requireNonNullElse(this.concurrency, 0),
				totalLimit);
	}

	/**
	 * Binds the properties under {@code chicory.limits[name].total}, which bound all of a
	 * limit's keys together.
	 *
	 * @param rate Maximum number of tasks of all keys that may start in any period.
	 * @param cost Maximum cost of the tasks of all keys that start in any period.
	 * @param per Length of the total's period. By default, the limit's period is used.
	 * @param concurrency Maximum number of tasks of all keys that may run at once.
	 */
	record Total(@Nullable Integer rate, @Nullable Long cost, @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration per,
			@Nullable Integer concurrency) {
	}

}
