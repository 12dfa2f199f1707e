package io.chicory.internal.client;

import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

import org.jspecify.annotations.Nullable;

import io.chicory.ChicoryException;
import io.chicory.internal.store.Backend;
import io.chicory.internal.store.StoredResults;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.support.Threads;

/**
 * Everyone in this process who waits for a task to end. The backend's notice wakes them;
 * a poll that slows down stands behind it, since notices can be lost.
 */
final class ResultWaiters {

	private static final long FIRST_POLL_MILLIS = 250;

	private static final long SLOWEST_POLL_MILLIS = 5_000;

	private final Whereabouts whereabouts;

	private final Backend backend;

	private final ScheduledExecutorService timer = Threads.timer("chicory-results");

	// Changed under this object's lock, so that the backend sees watch and unwatch in
	// order.
	private final Map<String, Set<Waiter>> waiters = new ConcurrentHashMap<>();

	private boolean closed;

	ResultWaiters(Whereabouts whereabouts, Backend backend) {
		this.whereabouts = whereabouts;
		this.backend = backend;
	}

	CompletableFuture<TaskStatus> add(TaskAddress task) {
		Waiter waiter = new Waiter(task);
		boolean first;
		synchronized (this) {
			if (this.closed) {
				return CompletableFuture.failedFuture(shutDown(task.id()));
			}
			Set<Waiter> others = this.waiters.computeIfAbsent(task.id(), (id) -> new CopyOnWriteArraySet<>());
			first = others.isEmpty();
			others.add(waiter);
			if (first) {
				this.backend.watch(task.id(), (result) -> others.forEach((each) -> each.onNotice(result)));
			}
		}
		if (!first) {
			waiter.look();
		}
		waiter.pollAfter(FIRST_POLL_MILLIS);
		// On another thread, as the caller need not wait for the tidying up.
		waiter.end.whenCompleteAsync((status, failure) -> remove(waiter), this.timer);
		return waiter.end;
	}

	private synchronized void remove(Waiter waiter) {
		waiter.stopPolling();
		Set<Waiter> others = this.waiters.get(waiter.task.id());
		if (others != null && others.remove(waiter) && others.isEmpty()) {
			this.waiters.remove(waiter.task.id());
			this.backend.unwatch(waiter.task.id());
		}
	}

	void close() {
		synchronized (this) {
			this.closed = true;
		}
		this.waiters.forEach((id, each) -> each.forEach((waiter) -> waiter.end.completeExceptionally(shutDown(id))));
		this.timer.shutdownNow();
	}

	private static ChicoryException shutDown(String id) {
		return new ChicoryException(
				"The application shut down before task " + id + " ended. The task is not affected.");
	}

	private final class Waiter {

		final TaskAddress task;

		final CompletableFuture<TaskStatus> end = new CompletableFuture<>();

		// Once a task has been in the index, not finding it is final.
		private volatile boolean indexed;

		private volatile @Nullable Future<?> poll;

		Waiter(TaskAddress task) {
			this.task = task;
			this.indexed = task.queue() != null;
		}

		void onNotice(byte @Nullable [] result) {
			// Any other result may be of a run that has been replayed since.
			if (result != null && StoredResults.keepsId(result)) {
				this.end.complete(new TaskStatus.Ended(result));
			}
			else {
				look();
			}
		}

		/** Asks the broker. If it is out of reach, the next poll asks again. */
		void look() {
			if (this.end.isDone()) {
				return;
			}
			boolean wasIndexed = this.indexed;
			ResultWaiters.this.whereabouts.of(this.task).thenAccept((status) -> {
				if (status instanceof TaskStatus.Live) {
					this.indexed = true;
				}
				else if (!(status instanceof TaskStatus.Unknown unknown) || unknown.certain() || wasIndexed) {
					this.end.complete(status);
				}
			});
		}

		void pollAfter(long millis) {
			if (!this.end.isDone()) {
				this.poll = ResultWaiters.this.timer.schedule(() -> {
					look();
					pollAfter(Math.min(millis * 2, SLOWEST_POLL_MILLIS));
				}, millis, TimeUnit.MILLISECONDS);
			}
		}

		void stopPolling() {
			Future<?> next = this.poll;
			if (next != null) {
				next.cancel(false);
			}
		}

	}

}
