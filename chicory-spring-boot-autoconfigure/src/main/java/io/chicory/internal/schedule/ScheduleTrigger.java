package io.chicory.internal.schedule;

import java.time.Instant;

/**
 * Computes the scheduled times of a recurring schedule, from a cron expression or a fixed
 * interval.
 */
sealed interface ScheduleTrigger permits IntervalScheduleTrigger, CronScheduleTrigger {

	/** Returns the first scheduled time of a schedule that begins at {@code start}. */
	Instant first(Instant start);

	/**
	 * Returns the first scheduled time after {@code time}.
	 * @param scheduledTime an earlier scheduled time, from which an interval counts
	 */
	Instant after(Instant scheduledTime, Instant time);

}
