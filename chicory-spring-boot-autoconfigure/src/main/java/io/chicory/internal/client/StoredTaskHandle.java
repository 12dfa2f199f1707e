package io.chicory.internal.client;

import java.lang.reflect.Type;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.ChicoryException;
import io.chicory.ResultTimeoutException;
import io.chicory.TaskCancelledException;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.TaskUpdate;
import io.chicory.internal.store.Enqueued;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.Names;

/**
 * The {@link TaskHandle}.
 *
 * @param <R> the type of the result
 */
final class StoredTaskHandle<R extends @Nullable Object> implements TaskHandle<R> {

	private static final long LAST_LOOK_MILLIS = 1_000;

	private final Results results;

	private final TaskAddress asked;

	private final ResultShape shape;

	private final CompletableFuture<Enqueued> stored;

	// Kept only while a transaction holds the call back, as it has the whole message.
	private volatile @Nullable Submission unsent;

	StoredTaskHandle(Results results, Submission submission) {
		this.results = results;
		this.asked = new TaskAddress(submission.id(), submission.call.queue());
		this.shape = submission.call.shape();
		this.stored = submission.stored;
		this.unsent = submission;
		this.stored.whenComplete((fresh, failure) -> this.unsent = null);
	}

	StoredTaskHandle(Results results, String id, Type resultType) {
		Assert.notNull(id, "id must not be null");
		Assert.notNull(resultType, "resultType must not be null");
		this.results = results;
		this.asked = new TaskAddress(id, null);
		this.shape = new ResultShape(resultType, false, false);
		this.stored = CompletableFuture.completedFuture(new Enqueued(id, true));
	}

	@Override
	public String id() {
		return enqueued().id();
	}

	// Until the broker says otherwise, the call is a task of its own.
	private Enqueued enqueued() {
		return (this.stored.isDone() && !this.stored.isCompletedExceptionally()) ? this.stored.join()
				: new Enqueued(this.asked.id(), true);
	}

	private TaskAddress task() {
		// A taken id may be another queue's.
		return new TaskAddress(id(), (isDuplicate() && id().equals(this.asked.id())) ? null : this.asked.queue());
	}

	@Override
	public TaskState state() {
		if (!this.stored.isDone()) {
			return TaskState.PENDING;
		}
		return isWithdrawn() ? TaskState.CANCELLED : Futures.await(this.results.find(task())).stateOf(id());
	}

	@Override
	public R get(Duration timeout) {
		Assert.notNull(timeout, "timeout must not be null");
		checkResultIsKept();
		checkCanWait();
		CompletableFuture<TaskStatus> end = awaitEnd();
		try {
			return valueOf(end.get(TimeUnit.NANOSECONDS.convert(timeout), TimeUnit.NANOSECONDS));
		}
		catch (TimeoutException ex) {
			return lookOnceMore(timeout);
		}
		catch (ExecutionException ex) {
			throw (ex.getCause() instanceof ChicoryException cause) ? cause
					: new ChicoryException("The wait for task " + id() + " failed.", ex.getCause());
		}
		catch (InterruptedException ex) {
			Thread.currentThread().interrupt();
			throw new ChicoryException("The wait for task " + id() + " was interrupted.", ex);
		}
		finally {
			end.cancel(false);
		}
	}

	// A timeout shorter than a round trip must still get a result that is there.
	private R lookOnceMore(Duration waited) {
		String known = "its transaction has not ended";
		if (this.stored.isDone()) {
			try {
				TaskStatus status = Futures.await(this.results.find(task())
					.orTimeout(LAST_LOOK_MILLIS, TimeUnit.MILLISECONDS)
					.exceptionally((failure) -> {
						throw StoreException.unsent(failure);
					}));
				if (!(status instanceof TaskStatus.Live) && !status.equals(new TaskStatus.Unknown(false))) {
					return valueOf(status);
				}
				known = "it is " + status.stateOf(id());
			}
			catch (StoreException ex) {
				known = "the store does not answer";
			}
		}
		throw new ResultTimeoutException(id(),
				"Task " + id() + " did not end within " + Durations.describe(waited) + ": " + known + ".");
	}

	@Override
	public CompletableFuture<R> toFuture() {
		CompletableFuture<R> result = new GuardedFuture<>(this::checkCanWait);
		try {
			checkResultIsKept();
		}
		catch (ChicoryException ex) {
			return CompletableFuture.failedFuture(ex);
		}
		CompletableFuture<TaskStatus> end = awaitEnd();
		Futures.forward(this.results.offStoreThreads(end).thenApply(this::valueOf), result);
		result.whenComplete((value, failure) -> end.cancel(false));
		return result;
	}

	private CompletableFuture<TaskStatus> awaitEnd() {
		CompletableFuture<TaskStatus> end = new CompletableFuture<>();
		Futures.forward(this.stored.thenCompose((fresh) -> {
			CompletableFuture<TaskStatus> waiter = this.results.awaitEnd(task());
			end.whenComplete((status, failure) -> waiter.cancel(false));
			return waiter;
		}), end);
		return end;
	}

	@SuppressWarnings({ "unchecked", "NullAway" }) // The shape was made from R, which
													// allows null wherever the task can
													// return it.
	private R valueOf(TaskStatus status) {
		return (R) this.results.valueOf(id(), status, this.shape);
	}

	private void checkResultIsKept() {
		if (!this.results.areKept() || this.shape.ignored()) {
			throw new ChicoryException("Task " + Names.quote(id()) + " will have no result to wait for, as "
					+ (this.shape.ignored() ? "it is declared with ignoreResult." : "chicory.backend.type is none."));
		}
	}

	private void checkCanWait() {
		this.results.checkCanEnd(task());
		Submission held = this.unsent;
		if (held != null && held.isHeldBackByThisThread()) {
			throw new ChicoryException("Task " + id()
					+ " is sent only when this thread's transaction commits, so waiting for it here would never end. Wait after the commit.");
		}
	}

	@Override
	public boolean cancel() {
		Submission held = this.unsent;
		if (held != null && held.cancel()) {
			return true;
		}
		// A commit may be sending it just now.
		Futures.await(Futures.quietly(this.stored));
		return !isWithdrawn() && this.results.cancel(task());
	}

	private boolean isWithdrawn() {
		return this.stored.handle((fresh, failure) -> failure instanceof TaskCancelledException).getNow(false);
	}

	@Override
	public boolean isDuplicate() {
		return !enqueued().fresh();
	}

	@Override
	public boolean signal(String name, Object value) {
		return this.results.conversations().signal(task(), name, value);
	}

	@Override
	public boolean approve(String name, String by, @Nullable String reason) {
		return this.results.conversations().decide(task(), name, true, by, reason);
	}

	@Override
	public boolean reject(String name, String by, @Nullable String reason) {
		return this.results.conversations().decide(task(), name, false, by, reason);
	}

	@Override
	public Optional<TaskUpdate.Progress> progress() {
		return this.results.conversations().progress(task());
	}

	@Override
	public CompletableFuture<Void> subscribe(Consumer<? super TaskUpdate> listener) {
		Assert.notNull(listener, "listener must not be null");
		return this.results.conversations().subscribe(this.stored.thenApply((enqueued) -> task()), listener);
	}

	@Override
	public String toString() {
		return "TaskHandle[" + Names.quote(id()) + "]";
	}

}
