package io.chicory.internal.schedule;

import java.time.Instant;
import java.util.Optional;

import org.jspecify.annotations.Nullable;

import io.chicory.Schedule;
import io.chicory.internal.store.NewTask;

/**
 * A schedule's plan, and how far it has come.
 *
 * @param plan the plan
 * @param paused whether it is paused
 * @param next the first slot that has neither fired nor been passed over
 * @param missedUpTo the end of the last time in which no worker was there
 * @param declaredUntil when its annotation counts as gone, unless an application renews
 * it
 * @param last its last run
 */
record Standing(Plan plan, boolean paused, Instant next, Instant missedUpTo, Instant declaredUntil,
		@Nullable Run last) {

	/**
	 * Begins a plan, or carries on with it from what was found under its id.
	 */
	static Standing of(Plan plan, @Nullable Found found, Instant now) {
		// By the time of its own reading. Another queue's may be earlier than a slot that
		// has fired.
		return Optional.ofNullable(found)
			.flatMap((stored) -> stored.standing().map((present) -> present.withPlan(plan, stored.now())))
			.orElseGet(() -> new Standing(plan, false, plan.timing().first(now), Instant.EPOCH, Instant.EPOCH, null));
	}

	private Standing withPlan(Plan other, Instant now) {
		// A slot that is due and that both expressions have must still fire.
		Instant start = (other.timing() instanceof Cron && !this.paused && !this.next.isAfter(now))
				? this.next.minusMillis(1) : now;
		return new Standing(other, this.paused,
				other.timing().equals(this.plan.timing()) ? this.next : other.timing().first(start), this.missedUpTo,
				this.declaredUntil, this.last);
	}

	Standing withPause(boolean pause, Instant now) {
		Instant slot = (this.paused && !pause && !this.next.isAfter(now)) ? this.plan.timing().after(this.next, now)
				: this.next;
		return new Standing(this.plan, pause, slot, this.missedUpTo, this.declaredUntil, this.last);
	}

	Standing withNext(Instant slot, Instant missed) {
		return new Standing(this.plan, this.paused, slot, missed, this.declaredUntil, this.last);
	}

	Standing withDeclaration(Instant until) {
		return new Standing(this.plan, this.paused, this.next, this.missedUpTo, until, this.last);
	}

	Standing withRun(NewTask task, Instant now) {
		return new Standing(this.plan, this.paused, this.next, this.missedUpTo, this.declaredUntil,
				new Run(task.id(), this.plan.queue(), now));
	}

	Schedule describe(String id, String owner) {
		Cron cron = (this.plan.timing() instanceof Cron timing) ? timing : null;
		return new Schedule(id, this.plan.task(), this.plan.queue(),
				(cron != null) ? Schedule.Kind.CRON : Schedule.Kind.INTERVAL, (cron != null) ? cron.expression() : null,
				(cron != null) ? cron.zone() : null,
				(this.plan.timing() instanceof Interval interval) ? interval.length() : null, this.plan.overlap(),
				this.plan.missed(), owner.isEmpty() ? null : owner, this.paused, this.paused ? null : this.next,
				(this.last != null) ? this.last.at() : null, (this.last != null) ? this.last.taskId() : null);
	}

	record Run(String taskId, String queue, Instant at) {
	}

}
