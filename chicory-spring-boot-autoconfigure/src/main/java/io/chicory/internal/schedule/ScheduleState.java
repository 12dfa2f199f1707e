package io.chicory.internal.schedule;

import java.time.Instant;
import java.util.Optional;

import org.jspecify.annotations.Nullable;

import io.chicory.Schedule;
import io.chicory.internal.store.NewTask;

/**
 * A schedule's plan, and how far it has come.
 *
 * @param definition the plan
 * @param paused whether it is paused
 * @param next the first slot that has neither fired nor been passed over
 * @param missedUpTo the end of the last time in which no worker was there
 * @param declaredUntil when its annotation counts as gone, unless an application renews
 * it
 * @param lastRun its last run
 */
record ScheduleState(ScheduleDefinition definition, boolean paused, Instant next, Instant missedUpTo,
		Instant declaredUntil, @Nullable LastRun lastRun) {

	/**
	 * Begins a plan, or carries on with it from what was found under its id.
	 */
	static ScheduleState of(ScheduleDefinition definition, @Nullable StoredSchedule existing, Instant now) {
		// By the time of its own reading. Another queue's may be earlier than a slot that
		// has fired.
		return Optional.ofNullable(existing)
			.flatMap((stored) -> stored.state().map((present) -> present.withDefinition(definition, stored.readAt())))
			.orElseGet(() -> new ScheduleState(definition, false, definition.trigger().first(now), Instant.EPOCH,
					Instant.EPOCH, null));
	}

	private ScheduleState withDefinition(ScheduleDefinition other, Instant now) {
		// A slot that is due and that both expressions have must still fire.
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

	record LastRun(String taskId, String queue, Instant at) {
	}

}
