package io.chicory.internal.telemetry;

import java.util.Collection;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;

import io.chicory.TaskCancelledException;
import io.chicory.event.TaskEvent;
import io.chicory.internal.store.Enqueued;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.NewTask;

/** A new task on its way to the broker, with the context of the thread that sent it. */
public final class Departure {

	private final String name;

	private final String queue;

	private final NewTask task;

	private final Watch watch;

	private final Events events;

	Departure(String name, String queue, NewTask task, Watch watch, Events events) {
		this.name = name;
		this.queue = queue;
		this.task = task;
		this.watch = watch;
		this.events = events;
	}

	/** Returns what to store. */
	public NewTask task() {
		return this.task;
	}

	/** Ends it when the broker answers. */
	public void follow(CompletableFuture<Enqueued> answer) {
		if (this.watch.isOn() || this.events.wants(TaskEvent.Enqueued.class)) {
			answer.whenComplete((stored, failure) -> {
				if (failure != null) {
					fail(Futures.unwrap(failure));
				}
				else {
					arrive(stored.fresh());
				}
			});
		}
	}

	/**
	 * Stores tasks, and ends their departures.
	 * @param store tells whether it has stored them, or something else had already
	 */
	public static boolean together(Collection<Departure> departures, BooleanSupplier store) {
		boolean stored;
		try {
			stored = store.getAsBoolean();
		}
		catch (RuntimeException | Error ex) {
			departures.forEach((departure) -> departure.fail(ex));
			throw ex;
		}
		departures.forEach((departure) -> departure.arrive(stored));
		return stored;
	}

	private void arrive(boolean fresh) {
		if (fresh) {
			this.events.publish(TaskEvent.Enqueued.class,
					() -> new TaskEvent.Enqueued(this.task.id(), this.name, this.queue));
		}
		this.watch.outcome(fresh ? "enqueued" : "duplicate", null);
		this.watch.stop();
	}

	private void fail(Throwable cause) {
		boolean withdrawn = cause instanceof TaskCancelledException;
		this.watch.outcome(withdrawn ? "withdrawn" : "failure", withdrawn ? null : cause);
		this.watch.stop();
	}

}
