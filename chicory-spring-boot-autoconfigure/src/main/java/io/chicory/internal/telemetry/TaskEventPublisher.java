package io.chicory.internal.telemetry;

import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import io.chicory.event.TaskEvent;
import io.chicory.internal.store.Futures;

/**
 * Publishes a {@link TaskEvent} for each stored change, and avoids creating events that
 * have no listener. Publishing never waits for a listener or runs one, so any thread may
 * publish, including the Redis I/O thread.
 */
public interface TaskEventPublisher {

	/** A publisher that has no listeners. */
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

	/** Tells whether a concrete event type, not a group of types, has a listener. */
	boolean hasListeners(Class<? extends TaskEvent> type);

	void publish(TaskEvent event);

	/** Completes when listeners have received every event published so far. */
	CompletableFuture<Void> flush();

	/** Creates an event to publish later, or returns null if its type has no listener. */
	default <E extends TaskEvent> @Nullable E createIfListening(Class<E> type, Supplier<E> event) {
		return hasListeners(type) ? event.get() : null;
	}

	/** Creates and publishes an event, if its type has a listener. */
	default <E extends TaskEvent> void publish(Class<E> type, Supplier<E> event) {
		if (hasListeners(type)) {
			publish(event.get());
		}
	}

	/**
	 * Publishes an event if a store operation replies true, which means that it changed
	 * something.
	 * @return the store's reply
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
