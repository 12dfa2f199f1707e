package io.chicory.internal.client;

import java.time.Instant;
import java.util.Objects;
import java.util.Optional;

import io.chicory.event.TaskEvent;
import io.chicory.internal.message.LenientMessageReader;
import io.chicory.internal.message.MessageCodec;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.MessageRewrite;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.telemetry.TaskEventPublisher;

/**
 * Changes a task's due time in the broker for {@code TaskHandle.runNow()} and
 * {@code reschedule}, and publishes the {@link TaskEvent.Rescheduled} event.
 */
final class TaskRescheduler {

	private final Broker broker;

	private final TaskEventPublisher events;

	TaskRescheduler(Broker broker, TaskEventPublisher events) {
		this.broker = broker;
		this.events = events;
	}

	/** Tells whether the task is in this queue, and was moved. */
	boolean move(String id, String queue, Instant time) {
		if (!(Futures.await(this.broker.find(id, queue, true)) instanceof TaskStatus.Live live)) {
			return false;
		}
		byte[] message = Objects.requireNonNull(live.snapshot()).data();
		// A worker would postpone the task again until an eta that its message has.
		byte[] withoutEta = MessageCodec.withoutEta(message);
		Optional<Instant> dueAt = Futures.await(this.broker.reschedule(id, queue, time,
				(withoutEta != null) ? new MessageRewrite(message, withoutEta) : null));
		dueAt.ifPresent((due) -> this.events.publish(TaskEvent.Rescheduled.class, () -> new TaskEvent.Rescheduled(id,
				Objects.requireNonNullElse(LenientMessageReader.of(message).name(), ""), queue, due)));
		return dueAt.isPresent();
	}

}
