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
public interface TaskEventPublisher {

	/** Nobody listens. */
	TaskEventPublisher NONE = new TaskEventPublisher() {

		@Override
		public boolean hasListeners(Class<? extends TaskEvent> type) {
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
	boolean hasListeners(Class<? extends TaskEvent> type);

	void publish(TaskEvent event);

	/** Completes when listeners have had all that was published so far. */
	CompletableFuture<Void> flush();

	/** Creates an event, if it has a listener. */
	default <E extends TaskEvent> @Nullable E createIfListening(Class<E> type, Supplier<E> event) {
		return hasListeners(type) ? event.get() : null;
	}

	/** Creates and publishes an event, if it has a listener. */
	default <E extends TaskEvent> void publish(Class<E> type, Supplier<E> event) {
		if (hasListeners(type)) {
			publish(event.get());
		}
	}

	/**
	 * Passes on a store's answer, and publishes an event if that says there was a change.
	 */
	default <E extends TaskEvent> CompletableFuture<Boolean> publishIfChanged(CompletableFuture<Boolean> reply,
			Class<E> type, Supplier<E> event) {
		return !hasListeners(type) ? reply : reply.thenApply((changed) -> {
			if (changed) {
				publish(event.get());
			}
			return changed;
		});
	}

}
