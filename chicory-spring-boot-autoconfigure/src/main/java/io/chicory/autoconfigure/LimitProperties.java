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
 */
record LimitProperties(@Nullable Integer rate, @Nullable Long cost,
		@DurationUnit(ChronoUnit.SECONDS) @Nullable Duration per, @Nullable Integer concurrency) {

	Limit toLimit(String name) {
		String prefix = "limits[" + name + "]";
		PropertyChecks.check("limits", name, Names.isQueueName(name),
				"entries whose names are " + Names.QUEUE_NAME_RULE);
		PropertyChecks.atLeast(prefix + ".rate", this.rate, 1);
		PropertyChecks.atLeast(prefix + ".concurrency", this.concurrency, 1);
		PropertyChecks.between(prefix + ".per", this.per, Duration.ofMillis(1), Duration.ofDays(366));
		if (this.cost != null) {
			PropertyChecks.check(prefix + ".cost", this.cost, this.cost >= 1 && this.cost <= Limit.MAX_COST,
					"a number from 1 to " + Limit.MAX_COST);
		}
		if ((this.rate != null || this.cost != null) != (this.per != null)) {
			throw new InvalidConfigurationException(
					"Property chicory." + prefix
							+ ((this.per != null) ? " has a period, but no rate or cost."
									: " has a rate or a cost, but no period."),
					"Give both, such as rate: 50 and per: 1m.");
		}
		return new Limit(name, Objects.requireNonNullElse(this.rate, 0), Objects.requireNonNullElse(this.cost, 0L),
				Objects.requireNonNullElse(this.per, Duration.ZERO), Objects.requireNonNullElse(this.concurrency, 0));
	}

}
