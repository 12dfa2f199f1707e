package io.chicory.internal.schedule;

import org.jspecify.annotations.Nullable;

import io.chicory.event.TaskEvent;
import io.chicory.internal.telemetry.Events;

/** Announces the stored changes of schedules. */
final class ScheduleNews {

	private final Events events;

	ScheduleNews(Events events) {
		this.events = events;
	}

	/** Announces what differs from before. The renewal of a declaration is no news. */
	void stored(String id, @Nullable Found before, Standing now) {
		Plan plan = now.plan();
		if (before == null || !before.has(plan)) {
			this.events.publish(TaskEvent.ScheduleRegistered.class,
					() -> new TaskEvent.ScheduleRegistered(id, plan.task(), plan.queue()));
		}
		else if (now.paused() && !before.required().paused()) {
			this.events.publish(TaskEvent.SchedulePaused.class,
					() -> new TaskEvent.SchedulePaused(id, plan.task(), plan.queue()));
		}
		else if (!now.paused() && before.required().paused()) {
			this.events.publish(TaskEvent.ScheduleResumed.class,
					() -> new TaskEvent.ScheduleResumed(id, plan.task(), plan.queue()));
		}
	}

	void fired(String id, Plan plan, String taskId) {
		this.events.publish(TaskEvent.ScheduleFired.class,
				() -> new TaskEvent.ScheduleFired(id, plan.task(), plan.queue(), taskId));
	}

	void cancelled(Found found) {
		this.events.publish(TaskEvent.ScheduleCancelled.class, () -> new TaskEvent.ScheduleCancelled(found.id(),
				found.standing().map((standing) -> standing.plan().task()).orElse(""), found.queue()));
	}

}
