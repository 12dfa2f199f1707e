package io.chicory.admin;

import java.time.Duration;
import java.time.Instant;

import org.jspecify.annotations.Nullable;

/**
 * Counts the attempts that succeeded and failed in one ten-second period, as the workers
 * reported them. {@link TaskAdmin#history} returns an hour of these periods.
 *
 * @param start when the period began, by the broker's clock
 * @param succeeded the number of attempts that succeeded
 * @param failed the number of attempts that failed, whether or not a retry followed
 * @param backlog the number of ready and throttled tasks at the period's last report, or
 * {@code null} if no worker reported in the period
 */
public record Activity(Instant start, long succeeded, long failed, @Nullable Long backlog) {

	/**
	 * The length of a period.
	 */
	public static final Duration PERIOD = Duration.ofSeconds(10);

}
