package io.chicory.internal.telemetry;

import java.util.Collection;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;

import io.chicory.TaskCancelledException;
import io.chicory.event.TaskEvent;
import io.chicory.internal.store.EnqueueResult;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.NewTask;

/**
 * Observes one enqueue until the broker has replied. It then publishes the {@code
 * Enqueued} event if the task is new, and ends the enqueue span if there is one.
 */
public final class EnqueueObservation {

	private final String name;

	private final String queue;

	private final NewTask task;

	private final SafeObservation observation;

	private final TaskEventPublisher events;

	EnqueueObservation(String name, String queue, NewTask task, SafeObservation observation,
			TaskEventPublisher events) {
		this.name = name;
		this.queue = queue;
		this.task = task;
		this.observation = observation;
		this.events = events;
	}

	/** Returns the task to store, with the trace and MDC headers added. */
	public NewTask task() {
		return this.task;
	}

	/** Ends this observation when the broker's reply arrives. */
	public void stopWhenComplete(CompletableFuture<EnqueueResult> reply) {
		if (this.observation.isActive() || this.events.hasListeners(TaskEvent.Enqueued.class)) {
			reply.whenComplete((stored, failure) -> {
				if (failure != null) {
					failed(Futures.unwrap(failure));
				}
				else {
					succeeded(stored.created());
				}
			});
		}
	}

	/**
	 * Stores several tasks in one blocking call, and ends all their observations with
	 * that call's outcome.
	 * @param store stores the tasks, and returns false if they were already stored
	 * @return what {@code store} returned
	 */
	public static boolean observeAll(Collection<EnqueueObservation> enqueues, BooleanSupplier store) {
		boolean stored;
		try {
			stored = store.getAsBoolean();
		}
		catch (RuntimeException | Error ex) {
			enqueues.forEach((enqueue) -> enqueue.failed(ex));
			throw ex;
		}
		enqueues.forEach((enqueue) -> enqueue.succeeded(stored));
		return stored;
	}

	private void succeeded(boolean created) {
		if (created) {
			this.events.publish(TaskEvent.Enqueued.class,
					() -> new TaskEvent.Enqueued(this.task.id(), this.name, this.queue));
		}
		this.observation.recordOutcome(created ? "enqueued" : "duplicate", null);
		this.observation.stop();
	}

	private void failed(Throwable cause) {
		boolean withdrawn = cause instanceof TaskCancelledException;
		this.observation.recordOutcome(withdrawn ? "withdrawn" : "failure", withdrawn ? null : cause);
		this.observation.stop();
	}

}
