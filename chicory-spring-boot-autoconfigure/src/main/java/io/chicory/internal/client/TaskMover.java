package io.chicory.internal.client;

import java.time.Instant;
import java.util.Objects;
import java.util.Optional;

import io.chicory.event.TaskEvent;
import io.chicory.internal.message.LenientMessageReader;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.telemetry.TaskEventPublisher;

/**
 * Changes a task's due time in the broker for {@code TaskHandle.runNow()} and
 * {@code reschedule}, and publishes the {@link TaskEvent.Rescheduled} event.
 */
final class TaskMover {

	private final Broker broker;

	private final TaskEventPublisher events;

	TaskMover(Broker broker, TaskEventPublisher events) {
		this.broker = broker;
		this.events = events;
	}

	/** Tells whether the task is in this queue, and was moved. */
	boolean move(String id, String queue, Instant time) {
		if (!(Futures.await(this.broker.find(id, queue, true)) instanceof TaskStatus.Live live)) {
			return false;
		}
		byte[] message = Objects.requireNonNull(live.snapshot()).data();
		Optional<Instant> dueAt = Futures.await(this.broker.reschedule(id, queue, time, null));
		dueAt.ifPresent((due) -> this.events.publish(TaskEvent.Rescheduled.class, () -> new TaskEvent.Rescheduled(id,
				Objects.requireNonNullElse(LenientMessageReader.of(message).name(), ""), queue, due)));
		return dueAt.isPresent();
	}

}
