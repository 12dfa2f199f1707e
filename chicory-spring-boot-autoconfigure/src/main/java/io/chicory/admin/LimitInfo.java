package io.chicory.admin;

import java.time.Duration;
import java.time.Instant;
import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * A limit that this application's tasks have, and how it stands. A bound of zero is none.
 *
 * @param name its name
 * @param queue its queue
 * @param rate how many tasks may start in a period
 * @param cost what they may cost
 * @param per the period
 * @param concurrency how many may run at once
 * @param throttled the tasks in its lines, over all keys
 * @param pausedUntil when a pause ends, if it is paused
 * @param keys its common key if that is in use, and keys that have throttled tasks; 100
 * at most
 */
public record LimitInfo(String name, String queue, long rate, long cost, Duration per, int concurrency, long throttled,
		@Nullable Instant pausedUntil, List<Key> keys) {

	/**
	 * One key's use of a limit.
	 *
	 * @param key the key, or an empty string for calls that have none
	 * @param throttled the tasks in its line
	 * @param running the tasks that hold a permit
	 * @param calls the starts that count in the present period
	 * @param cost what those cost
	 */
	public record Key(String key, long throttled, long running, long calls, long cost) {
	}

}
