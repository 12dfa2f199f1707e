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
 * Completes the futures of the callers in this process who wait for a task to end. A
 * notification from the result backend normally wakes them. Notifications can be lost, so
 * each waiter also polls the broker, with exponential backoff.
 */
final class ResultWaiters {

	private static final BackOff POLL_BACKOFF = pollBackOff();

	private final TaskStatusResolver statusResolver;

	private final ResultBackend backend;

	private final ScheduledExecutorService timer = Threads.timer("chicory-results");

	// The waiters by task id. The map is changed only under this object's lock, so that
	// the result backend sees each id's watch and unwatch in order.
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

	/**
	 * Starts to wait for a task. Cancelling the returned future ends the wait.
	 */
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
		// The task may have ended already. The first waiter is notified once its watch is
		// in place, and checks then. A later waiter must check by itself.
		if (!first) {
			waiter.checkStatus();
		}
		waiter.schedulePoll();
		// The waiter is removed on the timer's thread, so that the caller need not wait
		// for the unwatch.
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

	/**
	 * Follows one task for one caller, by notification and by polling.
	 */
	private final class Waiter {

		final TaskAddress task;

		final CompletableFuture<TaskStatus> finalStatus = new CompletableFuture<>();

		// Needs no lock, since each poll is scheduled by the previous one.
		private final BackOffExecution backOff = POLL_BACKOFF.start();

		// Whether the task is known to have been in its queue's id index. If so, not
		// finding it means that it is gone, and not that another program added it and no
		// worker has indexed it yet.
		private volatile boolean indexed;

		private volatile @Nullable Future<?> nextPoll;

		Waiter(TaskAddress task) {
			this.task = task;
			this.indexed = task.queue() != null;
		}

		void onNotification(byte @Nullable [] result) {
			// Only a result that keeps its id is final. Any other may be stale: a dead
			// letter, for example, may have been replayed since.
			if (result != null && ResultHeader.keepsId(result)) {
				this.finalStatus.complete(new TaskStatus.Ended(result));
			}
			else {
				checkStatus();
			}
		}

		/**
		 * Reads the task's status. A failure is ignored, as the next poll retries.
		 */
		void checkStatus() {
			if (this.finalStatus.isDone()) {
				return;
			}
			// Read before the request is sent: an overlapping check may find the task
			// indexed after this one has missed it.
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
