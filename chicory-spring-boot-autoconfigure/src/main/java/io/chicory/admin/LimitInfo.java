package io.chicory.admin;

import java.time.Duration;
import java.time.Instant;
import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * Describes a rate or concurrency limit that this application's tasks use: its settings,
 * and how much of it is in use. A rate, cost or concurrency of zero means that the
 * setting is not limited.
 *
 * @param name the limit's name under {@code chicory.limits}
 * @param queue the queue that the limit belongs to
 * @param rate how many tasks may start in a period
 * @param cost how much the tasks that start in a period may cost together
 * @param per the length of the period
 * @param concurrency how many tasks may run at once
 * @param throttled the number of tasks that wait for the limit, over all limit keys
 * @param pausedUntil when the limit's pause ends, or {@code null} if it is not paused
 * @param keys the usage of up to 100 limit keys: the key shared by calls that set none,
 * if it is in use, and the keys that have throttled tasks
 */
public record LimitInfo(String name, String queue, long rate, long cost, Duration per, int concurrency, long throttled,
		@Nullable Instant pausedUntil, List<Key> keys) {

	/**
	 * Reports how much of a rate or concurrency limit one limit key is using.
	 *
	 * @param key the limit key, or an empty string for calls that set no key
	 * @param throttled the number of tasks that wait for the limit under this key
	 * @param running the number of tasks that hold a permit to run
	 * @param calls the number of starts that count in the current period
	 * @param cost the total cost of the starts in the current period
	 */
	public record Key(String key, long throttled, long running, long calls, long cost) {
	}

}
