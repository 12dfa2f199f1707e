package io.chicory.internal.client;

import java.util.Comparator;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;

import io.chicory.ChicoryException;
import io.chicory.TaskUpdate;
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.message.WorkflowJson;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.UpdateStore;
import io.chicory.internal.support.Threads;

/**
 * Starts listeners' subscriptions to a task's progress and output updates, and fails the
 * open subscriptions when the application shuts down. Also reads a task's latest progress
 * for its handle.
 */
final class UpdateSubscriptions {

	private final ScheduledExecutorService timer = Threads.timer("chicory-updates");

	private final Set<Runnable> shutdownActions = ConcurrentHashMap.newKeySet();

	private final Broker broker;

	private final ValueCodec values;

	private final Executor callbacks;

	UpdateSubscriptions(Broker broker, ValueCodec values, Executor callbacks) {
		this.broker = broker;
		this.values = values;
		this.callbacks = callbacks;
	}

	Optional<TaskUpdate.Progress> progress(TaskAddress task) {
		return Futures.await(findUpdates(task))
			.map((found) -> found.page().progress())
			.map((latest) -> WorkflowJson.decodeProgress(latest.number(), latest.update().json()));
	}

	/**
	 * Subscribes a listener to a task's updates.
	 * @param task completes once the task is enqueued, which may be after a commit
	 * @return a future that completes after the last update; cancelling it unsubscribes
	 */
	CompletableFuture<Void> subscribe(CompletableFuture<TaskAddress> task, Consumer<? super TaskUpdate> listener) {
		CompletableFuture<Void> ended = new CompletableFuture<>();
		Runnable shutdown = () -> ended.completeExceptionally(
				new ChicoryException("The application shut down before the task ended. The task is not affected."));
		this.shutdownActions.add(shutdown);
		// Checked after the action is added, so that a concurrent close cannot miss it.
		if (this.timer.isShutdown()) {
			shutdown.run();
		}
		ended.whenComplete((none, failure) -> this.shutdownActions.remove(shutdown));
		task.thenCompose((address) -> findUpdates(address)
			.thenApply((found) -> found.map((updates) -> new TaskAddress(address.id(), updates.queue()))))
			.whenCompleteAsync((found, failure) -> {
				if (failure != null) {
					ended.completeExceptionally(Futures.unwrap(failure));
				}
				else {
					found.ifPresentOrElse(
							(address) -> new UpdateSubscription(this.broker.updates(), address, this.values, listener,
									this.callbacks, ended)
								.start(this.timer),
							() -> Futures.forward(Futures.done(), ended));
				}
			}, this.callbacks);
		return ended;
	}

	/**
	 * Finds the queue in which the task is live, or else a queue that still has the
	 * task's updates.
	 */
	private CompletableFuture<Optional<QueueUpdates>> findUpdates(TaskAddress task) {
		return task.candidateQueues(this.broker)
			.thenCompose((queues) -> Futures.all(queues.stream()
				.map((queue) -> this.broker.updates()
					.read(queue, task.id(), 0, 1)
					.thenApply((page) -> new QueueUpdates(queue, page)))
				.toList()))
			.thenApply((candidates) -> candidates.stream()
				.filter((found) -> found.page().live() || !found.page().updates().isEmpty())
				.max(Comparator.comparing((found) -> found.page().live())));
	}

	void close() {
		this.timer.shutdownNow();
		this.shutdownActions.forEach(Runnable::run);
	}

	/**
	 * Pairs a queue with the first page of the updates that it holds for a task.
	 */
	private record QueueUpdates(String queue, UpdateStore.UpdatePage page) {

	}

}
