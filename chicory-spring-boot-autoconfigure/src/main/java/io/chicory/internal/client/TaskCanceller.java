package io.chicory.internal.client;

import java.util.Objects;

import io.chicory.event.TaskEvent;
import io.chicory.internal.message.LenientMessageReader;
import io.chicory.internal.message.TaskResult;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.telemetry.TaskEventPublisher;

/**
 * Cancels a task in the broker for {@code TaskHandle.cancel()}, and publishes the
 * {@link TaskEvent.Cancelled} event.
 */
final class TaskCanceller {

	private final Broker broker;

	private final TaskEventPublisher events;

	TaskCanceller(Broker broker, TaskEventPublisher events) {
		this.broker = broker;
		this.events = events;
	}

	boolean cancel(TaskAddress task) {
		// The event needs the task's name, which is deleted along with the message, so
		// the event is built before the task is cancelled.
		TaskEvent event = this.events.createIfListening(TaskEvent.Cancelled.class, () -> createEvent(task));
		boolean cancelled = Futures
			.await(this.broker.cancel(task.id(), task.queue(), TaskResult.cancelled().encode(task.id())));
		if (cancelled && event != null) {
			this.events.publish(event);
		}
		return cancelled;
	}

	private TaskEvent.Cancelled createEvent(TaskAddress task) {
		if (!(Futures.await(this.broker.find(task.id(), task.queue(), true)) instanceof TaskStatus.Live live)) {
			return new TaskEvent.Cancelled(task.id(), "", Objects.requireNonNullElse(task.queue(), ""));
		}
		String name = LenientMessageReader.of(Objects.requireNonNull(live.snapshot()).data()).name();
		return new TaskEvent.Cancelled(task.id(), Objects.requireNonNullElse(name, ""), live.queue());
	}

}
