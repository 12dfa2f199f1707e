package io.chicory.internal.schedule;

import java.time.Instant;

/**
 * When a schedule's slots are.
 */
sealed interface ScheduleTrigger permits IntervalScheduleTrigger, CronScheduleTrigger {

	/**
	 * Returns the first slot of a schedule that begins at this time.
	 */
	Instant first(Instant start);

	/**
	 * Returns the first slot after a time.
	 * @param scheduledTime an earlier slot
	 */
	Instant after(Instant scheduledTime, Instant time);

}
