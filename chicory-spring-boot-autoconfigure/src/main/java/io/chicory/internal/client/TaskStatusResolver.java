package io.chicory.internal.client;

import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskState;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.TaskStatus;

/**
 * Finds out where a task stands: in the stores, or still in the outbox.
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
		// A row goes only once the broker has its task, so a second look there cannot
		// miss both.
		return stored.thenCompose((status) -> !(status instanceof TaskStatus.Unknown) ? stored
				: outbox.findQueue(task.id())
					.thenCompose((queue) -> queue.isPresent()
							? CompletableFuture.completedFuture(new TaskStatus.Live(TaskState.PENDING, queue.get()))
							: this.broker.find(task.id(), task.queue())));
	}

}
