package io.chicory;

import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;

import org.jspecify.annotations.Nullable;

/**
 * Describes a schedule and its state at the moment when {@link TaskSchedules} read it.
 * Times are by the broker's clock.
 *
 * @param id the schedule's id; for a {@link Recurring} task, the application's name, a
 * colon and the task's name
 * @param taskName the name of the task that the schedule enqueues
 * @param queue the queue that the task is sent to
 * @param kind whether the schedule has a cron expression or an interval
 * @param cron the cron expression, or {@code null} for an interval
 * @param zone the time zone of the cron expression, or {@code null} for an interval
 * @param every the interval, or {@code null} for a cron expression
 * @param overlap whether the schedule fires while its previous run has not ended
 * @param missed what the schedule does about scheduled times that it missed
 * @param declaredBy the application that declares the schedule with {@link Recurring}, or
 * {@code null} if the schedule was registered at run time
 * @param paused whether the schedule is paused
 * @param nextRun the next scheduled time, or {@code null} while the schedule is paused
 * @param lastRun when the schedule last fired or was triggered, if ever
 * @param lastTaskId the task id of the last run, which {@link TaskClient#handle} accepts
 */
public record Schedule(String id, String taskName, String queue, Kind kind, @Nullable String cron,
		@Nullable ZoneId zone, @Nullable Duration every, Overlap overlap, Missed missed, @Nullable String declaredBy,
		boolean paused, @Nullable Instant nextRun, @Nullable Instant lastRun, @Nullable String lastTaskId) {

	/** Tells whether a schedule fires by a cron expression or at an interval. */
	public enum Kind {

		/** The schedule fires at the times that a cron expression gives. */
		CRON,

		/** The schedule fires at a fixed interval. */
		INTERVAL

	}

}
