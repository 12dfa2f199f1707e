package io.chicory;

import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;

import org.jspecify.annotations.Nullable;

/**
 * A schedule as it stands. Times are by the broker's clock.
 *
 * @param id its id; for a {@link Recurring} task, the application's name, a colon and the
 * task's name
 * @param taskName the name of the task that it fires
 * @param queue where that task goes
 * @param kind whether it has a cron expression or an interval
 * @param cron its expression, if it has one
 * @param zone that expression's time zone
 * @param every its interval, if it has one
 * @param overlap what a slot does while the last run has not ended
 * @param missed what becomes of slots that no worker was there for
 * @param declaredBy the application that has its annotation, or {@code null} if it was
 * made at run time
 * @param paused whether it is paused
 * @param nextRun its next slot, unless it is paused
 * @param lastRun when it last fired or was triggered
 * @param lastTaskId the id of that run, for {@link TaskClient#handle}
 */
public record Schedule(String id, String taskName, String queue, Kind kind, @Nullable String cron,
		@Nullable ZoneId zone, @Nullable Duration every, Overlap overlap, Missed missed, @Nullable String declaredBy,
		boolean paused, @Nullable Instant nextRun, @Nullable Instant lastRun, @Nullable String lastTaskId) {

	/**
	 * How a schedule's slots are given.
	 */
	public enum Kind {

		/** By a cron expression. */
		CRON,

		/** By an interval. */
		INTERVAL

	}

}
