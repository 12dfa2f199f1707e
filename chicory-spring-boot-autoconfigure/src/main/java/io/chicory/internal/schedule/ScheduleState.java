package io.chicory.internal.schedule;

import java.time.Instant;
import java.util.Optional;

import org.jspecify.annotations.Nullable;

import io.chicory.Schedule;
import io.chicory.internal.store.NewTask;

/**
 * Holds everything that is stored for one schedule: its definition, whether it is paused,
 * its next scheduled time and its last run.
 *
 * @param definition which task the schedule enqueues, and when
 * @param paused whether the schedule is paused
 * @param next the first scheduled time that has neither fired nor been skipped
 * @param missedUpTo the end of the last period in which no worker polled; scheduled times
 * up to then count as missed
 * @param declaredUntil when the schedule's annotation counts as removed, unless an
 * instance renews the declaration
 * @param lastRun the latest run, if any
 */
record ScheduleState(ScheduleDefinition definition, boolean paused, Instant next, Instant missedUpTo,
		Instant declaredUntil, @Nullable LastRun lastRun) {

	/**
	 * Returns the state for a definition: a new state, or the existing schedule's state
	 * with its definition replaced.
	 */
	static ScheduleState of(ScheduleDefinition definition, @Nullable StoredSchedule existing, Instant now) {
		// An existing schedule continues from the time at which it was read. The given
		// time may come from another queue's read, and be earlier than a scheduled time
		// that has already fired, which would then fire twice.
		return Optional.ofNullable(existing)
			.flatMap((stored) -> stored.state().map((present) -> present.withDefinition(definition, stored.readAt())))
			.orElseGet(() -> new ScheduleState(definition, false, definition.trigger().first(now), Instant.EPOCH,
					Instant.EPOCH, null));
	}

	private ScheduleState withDefinition(ScheduleDefinition other, Instant now) {
		// A due scheduled time must still fire if the new cron expression also has it.
		Instant start = (other.trigger() instanceof CronScheduleTrigger && !this.paused && !this.next.isAfter(now))
				? this.next.minusMillis(1) : now;
		return new ScheduleState(other, this.paused,
				other.trigger().equals(this.definition.trigger()) ? this.next : other.trigger().first(start),
				this.missedUpTo, this.declaredUntil, this.lastRun);
	}

	ScheduleState withPause(boolean pause, Instant now) {
		Instant scheduledTime = (this.paused && !pause && !this.next.isAfter(now))
				? this.definition.trigger().after(this.next, now) : this.next;
		return new ScheduleState(this.definition, pause, scheduledTime, this.missedUpTo, this.declaredUntil,
				this.lastRun);
	}

	ScheduleState withNext(Instant scheduledTime, Instant missed) {
		return new ScheduleState(this.definition, this.paused, scheduledTime, missed, this.declaredUntil, this.lastRun);
	}

	ScheduleState withDeclaredUntil(Instant until) {
		return new ScheduleState(this.definition, this.paused, this.next, this.missedUpTo, until, this.lastRun);
	}

	ScheduleState withLastRun(NewTask task, Instant now) {
		return new ScheduleState(this.definition, this.paused, this.next, this.missedUpTo, this.declaredUntil,
				new LastRun(task.id(), this.definition.queue(), now));
	}

	Schedule describe(String id, String owner) {
		CronScheduleTrigger cron = (this.definition.trigger() instanceof CronScheduleTrigger trigger) ? trigger : null;
		return new Schedule(id, this.definition.task(), this.definition.queue(),
				(cron != null) ? Schedule.Kind.CRON : Schedule.Kind.INTERVAL, (cron != null) ? cron.expression() : null,
				(cron != null) ? cron.zone() : null,
				(this.definition.trigger() instanceof IntervalScheduleTrigger interval) ? interval.length() : null,
				this.definition.overlap(), this.definition.missed(), owner.isEmpty() ? null : owner, this.paused,
				this.paused ? null : this.next, (this.lastRun != null) ? this.lastRun.at() : null,
				(this.lastRun != null) ? this.lastRun.taskId() : null);
	}

	/** Identifies the task that a schedule last enqueued, and when it did so. */
	record LastRun(String taskId, String queue, Instant at) {
	}

}
