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

import org.springframework.util.backoff.BackOff;
import org.springframework.util.backoff.BackOffExecution;
import org.springframework.util.backoff.ExponentialBackOff;

import io.chicory.ChicoryException;
import io.chicory.internal.message.ResultHeader;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.support.Threads;

/**
 * Everyone in this process who waits for a task to end. The backend's notice wakes them;
 * a poll that slows down stands behind it, since notices can be lost.
 */
final class ResultWaiters {

	private static final BackOff POLL_BACKOFF = pollBackOff();

	private final TaskStatusResolver statusResolver;

	private final ResultBackend backend;

	private final ScheduledExecutorService timer = Threads.timer("chicory-results");

	// Changed under this object's lock, so that the backend sees watch and unwatch in
	// order.
	private final Map<String, Set<Waiter>> waiters = new ConcurrentHashMap<>();

	private boolean closed;

	ResultWaiters(TaskStatusResolver statusResolver, ResultBackend backend) {
		this.statusResolver = statusResolver;
		this.backend = backend;
	}

	private static BackOff pollBackOff() {
		ExponentialBackOff backOff = new ExponentialBackOff(250, 2);
		backOff.setMaxInterval(5_000);
		return backOff;
	}

	CompletableFuture<TaskStatus> add(TaskAddress task) {
		Waiter waiter = new Waiter(task);
		boolean first;
		synchronized (this) {
			if (this.closed) {
				return CompletableFuture.failedFuture(shutdownException(task.id()));
			}
			Set<Waiter> taskWaiters = this.waiters.computeIfAbsent(task.id(), (id) -> new CopyOnWriteArraySet<>());
			first = taskWaiters.isEmpty();
			taskWaiters.add(waiter);
			if (first) {
				this.backend.watch(task.id(), (result) -> taskWaiters.forEach((each) -> each.onNotification(result)));
			}
		}
		if (!first) {
			waiter.checkStatus();
		}
		waiter.schedulePoll();
		// On another thread, as the caller need not wait for the tidying up.
		waiter.finalStatus.whenCompleteAsync((status, failure) -> remove(waiter), this.timer);
		return waiter.finalStatus;
	}

	private synchronized void remove(Waiter waiter) {
		waiter.stopPolling();
		Set<Waiter> taskWaiters = this.waiters.get(waiter.task.id());
		if (taskWaiters != null && taskWaiters.remove(waiter) && taskWaiters.isEmpty()) {
			this.waiters.remove(waiter.task.id());
			this.backend.unwatch(waiter.task.id());
		}
	}

	void close() {
		synchronized (this) {
			this.closed = true;
		}
		this.waiters.forEach((id, each) -> each
			.forEach((waiter) -> waiter.finalStatus.completeExceptionally(shutdownException(id))));
		this.timer.shutdownNow();
	}

	private static ChicoryException shutdownException(String id) {
		return new ChicoryException(
				"The application shut down before task " + id + " ended. The task is not affected.");
	}

	private final class Waiter {

		final TaskAddress task;

		final CompletableFuture<TaskStatus> finalStatus = new CompletableFuture<>();

		// Needs no lock, since each poll is scheduled by the previous one.
		private final BackOffExecution backOff = POLL_BACKOFF.start();

		// Once a task has been in the index, not finding it is final.
		private volatile boolean indexed;

		private volatile @Nullable Future<?> nextPoll;

		Waiter(TaskAddress task) {
			this.task = task;
			this.indexed = task.queue() != null;
		}

		void onNotification(byte @Nullable [] result) {
			// Any other result may be of a run that has been replayed since.
			if (result != null && ResultHeader.keepsId(result)) {
				this.finalStatus.complete(new TaskStatus.Ended(result));
			}
			else {
				checkStatus();
			}
		}

		/** Asks the broker. If it is out of reach, the next poll asks again. */
		void checkStatus() {
			if (this.finalStatus.isDone()) {
				return;
			}
			boolean wasIndexed = this.indexed;
			ResultWaiters.this.statusResolver.resolve(this.task).thenAccept((status) -> {
				if (status instanceof TaskStatus.Live) {
					this.indexed = true;
				}
				else if (!(status instanceof TaskStatus.Unknown unknown) || unknown.certain() || wasIndexed) {
					this.finalStatus.complete(status);
				}
			});
		}

		void schedulePoll() {
			if (!this.finalStatus.isDone()) {
				this.nextPoll = ResultWaiters.this.timer.schedule(() -> {
					checkStatus();
					schedulePoll();
				}, this.backOff.nextBackOff(), TimeUnit.MILLISECONDS);
			}
		}

		void stopPolling() {
			Future<?> next = this.nextPoll;
			if (next != null) {
				next.cancel(false);
			}
		}

	}

}
