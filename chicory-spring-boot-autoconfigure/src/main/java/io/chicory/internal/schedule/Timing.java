package io.chicory.internal.schedule;

import java.time.Instant;

/**
 * When a schedule's slots are.
 */
sealed interface Timing permits Interval, Cron {

	/**
	 * Returns the first slot of a schedule that begins at this time.
	 */
	Instant first(Instant start);

	/**
	 * Returns the first slot after a time.
	 * @param slot an earlier slot
	 */
	Instant after(Instant slot, Instant time);

}
