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
 * if it is in use, the keys that are paused or have a rule of their own, and the keys
 * that have waiting tasks
 * @param total the bounds on all keys together, or {@code null} if the limit has none
 */
public record LimitInfo(String name, String queue, long rate, long cost, Duration per, int concurrency, long throttled,
		@Nullable Instant pausedUntil, List<Key> keys, @Nullable Total total) {

	/** Describes a limit that has no total. */
	public LimitInfo(String name, String queue, long rate, long cost, Duration per, int concurrency, long throttled,
			@Nullable Instant pausedUntil, List<Key> keys) {
		this(name, queue, rate, cost, per, concurrency, throttled, pausedUntil, keys, null);
	}

	/**
	 * Reports how much of a rate or concurrency limit one limit key is using.
	 *
	 * @param key the limit key, or an empty string for calls that set no key
	 * @param throttled the number of tasks that wait for the limit under this key
	 * @param running the number of tasks that hold a permit to run
	 * @param calls the number of starts that count in the current period
	 * @param cost the total cost of the starts in the current period
	 * @param rule the key's own numbers, or {@code null} if it has only the limit's
	 * @param paused whether an operator has paused the key
	 * @param pausedUntil when the pause that a task asked for ends, or {@code null} if
	 * there is no such pause
	 */
	public record Key(String key, long throttled, long running, long calls, long cost, @Nullable LimitRule rule,
			boolean paused, @Nullable Instant pausedUntil) {

		/** Describes a key that has the limit's numbers and is not paused. */
		public Key(String key, long throttled, long running, long calls, long cost) {
			this(key, throttled, running, calls, cost, null, false, null);
		}

	}

	/**
	 * Describes the bounds on all of a limit's keys together. Zero means that the setting
	 * is not limited.
	 *
	 * @param rate how many tasks may start in a period
	 * @param cost how much the tasks that start in a period may cost together
	 * @param per the length of the period
	 * @param concurrency how many tasks may run at once
	 * @param usage how much of the total is in use
	 */
	public record Total(long rate, long cost, Duration per, int concurrency, Usage usage) {
	}

	/**
	 * Reports how much of a limit's total is in use.
	 *
	 * @param running the number of tasks that hold a permit to run
	 * @param calls the number of starts that count in the current period
	 * @param cost the total cost of the starts in the current period
	 */
	public record Usage(long running, long calls, long cost) {
	}

}
