package io.chicory.internal.telemetry;

import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import io.chicory.event.TaskEvent;
import io.chicory.internal.store.Futures;

/**
 * Where stored changes are announced. No method blocks or runs a listener, so any thread
 * may call them.
 */
public interface Events {

	/** Nobody listens. */
	Events NONE = new Events() {

		@Override
		public boolean wants(Class<? extends TaskEvent> kind) {
			return false;
		}

		@Override
		public void publish(TaskEvent event) {
		}

		@Override
		public CompletableFuture<Void> flush() {
			return Futures.done();
		}

	};

	/** Tells whether events of a record class have a listener. */
	boolean wants(Class<? extends TaskEvent> kind);

	void publish(TaskEvent event);

	/** Completes when listeners have had all that was published so far. */
	CompletableFuture<Void> flush();

	/** Creates an event, if it has a listener. */
	default <E extends TaskEvent> @Nullable E create(Class<E> kind, Supplier<E> event) {
		return wants(kind) ? event.get() : null;
	}

	/** Creates and publishes an event, if it has a listener. */
	default <E extends TaskEvent> void publish(Class<E> kind, Supplier<E> event) {
		if (wants(kind)) {
			publish(event.get());
		}
	}

	/**
	 * Passes on a store's answer, and publishes an event if that says there was a change.
	 */
	default <E extends TaskEvent> CompletableFuture<Boolean> ifChanged(CompletableFuture<Boolean> answer, Class<E> kind,
			Supplier<E> event) {
		return !wants(kind) ? answer : answer.thenApply((changed) -> {
			if (changed) {
				publish(event.get());
			}
			return changed;
		});
	}

}
