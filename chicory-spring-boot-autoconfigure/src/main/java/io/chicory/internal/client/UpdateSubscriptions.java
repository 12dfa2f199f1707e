package io.chicory.internal.client;

import java.util.Comparator;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.ChicoryException;
import io.chicory.TaskUpdate;
import io.chicory.TaskValidationException;
import io.chicory.event.TaskEvent;
import io.chicory.internal.message.JournalEntryKind;
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.message.ValueException;
import io.chicory.internal.message.WorkflowJson;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.UpdateStore;
import io.chicory.internal.store.WaitInput;
import io.chicory.internal.support.Names;
import io.chicory.internal.support.Threads;
import io.chicory.internal.telemetry.TaskEventPublisher;

/**
 * What handles say to a task that has not ended, and hear from it.
 */
final class UpdateSubscriptions {

	private final ScheduledExecutorService timer = Threads.timer("chicory-updates");

	private final Set<Runnable> shutdownActions = ConcurrentHashMap.newKeySet();

	private final Broker broker;

	private final ValueCodec values;

	private final Executor callbacks;

	private final TaskEventPublisher events;

	UpdateSubscriptions(Broker broker, ValueCodec values, Executor callbacks, TaskEventPublisher events) {
		this.events = events;
		this.broker = broker;
		this.values = values;
		this.callbacks = callbacks;
	}

	boolean signal(TaskAddress task, String name, Object value) {
		String entry = JournalEntryKind.SIGNAL.entryName(name);
		Assert.notNull(value, "value must not be null, as the task could not tell that from a timeout");
		try {
			return send(task,
					new WaitInput(entry, "", this.values.write(value, Object.class), WaitInput.Effect.ENDS_WAIT),
					TaskEvent.SignalSent.class, (queue) -> new TaskEvent.SignalSent(task.id(), queue, name));
		}
		catch (ValueException ex) {
			throw new TaskValidationException("Signal " + Names.quote(name) + " " + ex.getMessage() + ".");
		}
	}

	boolean decide(TaskAddress task, String name, boolean approved, String by, @Nullable String reason) {
		return send(task,
				new WaitInput(JournalEntryKind.APPROVAL.entryName(name), WorkflowJson.decisionKey(approved, by),
						WorkflowJson.encodeReason(reason),
						approved ? WaitInput.Effect.COUNTS : WaitInput.Effect.ENDS_WAIT),
				TaskEvent.ApprovalDecided.class, (queue) -> new TaskEvent.ApprovalDecided(task.id(), queue, name,
						approved, by, Objects.requireNonNullElse(reason, "")));
	}

	private <E extends TaskEvent> boolean send(TaskAddress task, WaitInput input, Class<E> kind,
			Function<String, E> event) {
		return Futures.await(queuesOf(task))
			.stream()
			.anyMatch((queue) -> Futures.await(this.events.publishIfChanged(
					this.broker.journals().deliverToWait(queue, task.id(), input), kind, () -> event.apply(queue))));
	}

	Optional<TaskUpdate.Progress> progress(TaskAddress task) {
		return Futures.await(findUpdates(task))
			.map((found) -> found.getValue().progress())
			.map((latest) -> WorkflowJson.progress(latest.number(), latest.update().json()));
	}

	CompletableFuture<Void> subscribe(CompletableFuture<TaskAddress> task, Consumer<? super TaskUpdate> listener) {
		CompletableFuture<Void> ended = new CompletableFuture<>();
		Runnable shutdown = () -> ended.completeExceptionally(
				new ChicoryException("The application shut down before the task ended. The task is not affected."));
		this.shutdownActions.add(shutdown);
		if (this.timer.isShutdown()) {
			shutdown.run();
		}
		ended.whenComplete((none, failure) -> this.shutdownActions.remove(shutdown));
		task.thenCompose((address) -> findUpdates(address)
			.thenApply((found) -> found.map((queue) -> new TaskAddress(address.id(), queue.getKey()))))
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
	 * Finds the queue that has the task, or else its updates.
	 */
	private CompletableFuture<Optional<Map.Entry<String, UpdateStore.UpdatePage>>> findUpdates(TaskAddress task) {
		return queuesOf(task)
			.thenCompose((queues) -> Futures.all(queues.stream()
				.map((queue) -> this.broker.updates()
					.read(queue, task.id(), 0, 1)
					.thenApply((page) -> Map.entry(queue, page)))
				.toList()))
			.thenApply((pages) -> pages.stream()
				.filter((page) -> page.getValue().live() || !page.getValue().updates().isEmpty())
				.max(Comparator.comparing((page) -> page.getValue().live())));
	}

	private CompletableFuture<Set<String>> queuesOf(TaskAddress task) {
		if (!Names.isIdentifier(task.id())) {
			return CompletableFuture.completedFuture(Set.of());
		}
		return (task.queue() != null) ? CompletableFuture.completedFuture(Set.of(task.queue())) : this.broker.queues();
	}

	void close() {
		this.timer.shutdownNow();
		this.shutdownActions.forEach(Runnable::run);
	}

}
