package io.chicory.internal.schedule;

import org.jspecify.annotations.Nullable;

import io.chicory.event.TaskEvent;
import io.chicory.internal.telemetry.TaskEventPublisher;

/**
 * Publishes a {@link TaskEvent} when a schedule has been registered, paused, resumed,
 * fired or cancelled.
 */
final class ScheduleEventPublisher {

	private final TaskEventPublisher events;

	ScheduleEventPublisher(TaskEventPublisher events) {
		this.events = events;
	}

	/**
	 * Publishes the event for the difference between a schedule's old and new state.
	 * Renewing a declared schedule publishes nothing.
	 */
	void stored(String id, @Nullable StoredSchedule before, ScheduleState after) {
		ScheduleDefinition definition = after.definition();
		if (before == null || !before.hasDefinition(definition)) {
			this.events.publish(TaskEvent.ScheduleRegistered.class,
					() -> new TaskEvent.ScheduleRegistered(id, definition.task(), definition.queue()));
		}
		else if (after.paused() && !before.requiredState().paused()) {
			this.events.publish(TaskEvent.SchedulePaused.class,
					() -> new TaskEvent.SchedulePaused(id, definition.task(), definition.queue()));
		}
		else if (!after.paused() && before.requiredState().paused()) {
			this.events.publish(TaskEvent.ScheduleResumed.class,
					() -> new TaskEvent.ScheduleResumed(id, definition.task(), definition.queue()));
		}
	}

	void fired(String id, ScheduleDefinition definition, String taskId) {
		this.events.publish(TaskEvent.ScheduleFired.class,
				() -> new TaskEvent.ScheduleFired(id, definition.task(), definition.queue(), taskId));
	}

	void cancelled(StoredSchedule stored) {
		this.events.publish(TaskEvent.ScheduleCancelled.class, () -> new TaskEvent.ScheduleCancelled(stored.id(),
				stored.state().map((state) -> state.definition().task()).orElse(""), stored.queue()));
	}

}
