package io.chicory.admin;

import java.time.Duration;
import java.time.Instant;

import org.jspecify.annotations.Nullable;

/**
 * Ten seconds of work, as the workers have reported it.
 *
 * @param start when they began, by the broker's clock
 * @param succeeded the attempts that succeeded
 * @param failed the attempts that failed, whether or not a retry followed
 * @param backlog the ready and throttled tasks at the last report, or {@code null} if no
 * worker made one
 */
public record Activity(Instant start, long succeeded, long failed, @Nullable Long backlog) {

	/**
	 * The length of a period.
	 */
	public static final Duration PERIOD = Duration.ofSeconds(10);

}
