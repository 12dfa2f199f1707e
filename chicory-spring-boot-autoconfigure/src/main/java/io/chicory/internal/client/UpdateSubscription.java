package io.chicory.internal.client;

import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskUpdate;
import io.chicory.TaskValidationException;
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.message.ValueException;
import io.chicory.internal.message.WorkflowJson;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.UpdateStore;

/**
 * Gives a listener one task's updates, in order and one at a time, until the task has
 * ended. The store's hints prompt it to read, and a slow poll stands behind them.
 */
final class UpdateSubscription {

	private static final int PAGE_SIZE = 200;

	private static final long POLL_MILLIS = 1_000;

	private final UpdateStore store;

	private final String queue;

	private final String id;

	private final ValueCodec values;

	private final Consumer<? super TaskUpdate> listener;

	private final Executor callbacks;

	private final CompletableFuture<Void> ended;

	// Above zero while a read is under way, and above one if another must follow it.
	private final AtomicInteger readRequests = new AtomicInteger();

	private volatile long position;

	UpdateSubscription(UpdateStore store, TaskAddress task, ValueCodec values, Consumer<? super TaskUpdate> listener,
			Executor callbacks, CompletableFuture<Void> ended) {
		this.store = store;
		this.queue = Objects.requireNonNull(task.queue());
		this.id = task.id();
		this.values = values;
		this.listener = listener;
		this.callbacks = callbacks;
		this.ended = ended;
	}

	void start(ScheduledExecutorService timer) {
		Runnable unwatch = this.store.watch(this.queue, this.id, this::requestRead);
		Future<?> poll = timer.scheduleWithFixedDelay(this::requestRead, 0, POLL_MILLIS, TimeUnit.MILLISECONDS);
		this.ended.whenComplete((none, failure) -> {
			poll.cancel(false);
			unwatch.run();
		});
	}

	private void requestRead() {
		if (this.readRequests.getAndIncrement() == 0) {
			this.callbacks.execute(this::read);
		}
	}

	private void read() {
		this.readRequests.set(1);
		this.store.read(this.queue, this.id, this.position, PAGE_SIZE).whenCompleteAsync((page, failure) -> {
			boolean more = failure == null && deliver(page);
			if (!this.ended.isDone() && (more || !this.readRequests.compareAndSet(1, 0))) {
				read();
			}
		}, this.callbacks);
	}

	/**
	 * Tells the listener, and returns whether there may be more at once.
	 */
	private boolean deliver(UpdateStore.UpdatePage page) {
		try {
			for (UpdateStore.NumberedUpdate each : page.updates()) {
				if (!this.ended.isDone()) {
					this.position = each.number();
					this.listener.accept(
							each.update().progress() ? WorkflowJson.decodeProgress(each.number(), each.update().json())
									: new StoredOutput(each.number(), each.update().json(), this.values));
				}
			}
		}
		catch (Throwable ex) {
			this.ended.completeExceptionally(ex);
		}
		boolean more = page.updates().size() == PAGE_SIZE;
		if (!more && !page.live()) {
			Futures.forward(Futures.done(), this.ended);
		}
		return more;
	}

	private record StoredOutput(long number, String json, ValueCodec values) implements TaskUpdate.Output {

		@Override
		public @Nullable Object value() {
			return value(Object.class);
		}

		@Override
		@SuppressWarnings("unchecked") // A primitive's class stands for its wrapper.
		public <T> @Nullable T value(Class<T> type) {
			try {
				return (T) this.values.read(this.json, type);
			}
			catch (ValueException ex) {
				throw new TaskValidationException("Output " + this.number + " " + ex.getMessage() + ".");
			}
		}

		@Override
		public String toString() {
			return "Output[" + this.number + "]";
		}

	}

}
