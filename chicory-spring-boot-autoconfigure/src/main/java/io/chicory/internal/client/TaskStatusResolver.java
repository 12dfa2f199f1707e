package io.chicory.internal.client;

import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskState;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.TaskStatus;

/**
 * Finds a task's current status by its id. The broker is read first, and a task that the
 * broker does not know counts as pending if it is still in the outbox.
 */
final class TaskStatusResolver {

	private final Broker broker;

	private final @Nullable Outbox outbox;

	TaskStatusResolver(Broker broker, @Nullable Outbox outbox) {
		this.broker = broker;
		this.outbox = outbox;
	}

	CompletableFuture<TaskStatus> resolve(TaskAddress task) {
		Outbox outbox = this.outbox;
		CompletableFuture<TaskStatus> stored = this.broker.find(task.id(), task.queue());
		if (outbox == null) {
			return stored;
		}
		// The task may move from the outbox to the broker between the two reads. A row is
		// deleted only after the broker has stored its task, so if the row is gone, a
		// second read of the broker cannot miss the task.
		return stored.thenCompose((status) -> !(status instanceof TaskStatus.Unknown) ? stored
				: outbox.findQueue(task.id())
					.thenCompose((queue) -> queue.isPresent()
							? CompletableFuture.completedFuture(new TaskStatus.Live(TaskState.PENDING, queue.get()))
							: this.broker.find(task.id(), task.queue())));
	}

}
