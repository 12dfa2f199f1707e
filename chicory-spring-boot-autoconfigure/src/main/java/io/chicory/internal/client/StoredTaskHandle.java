package io.chicory.internal.client;

import java.lang.reflect.Type;
import java.time.Duration;
import java.time.Instant;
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
import io.chicory.internal.store.EnqueueResult;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.Names;

/**
 * Implements {@link TaskHandle} for one task: reads its state, waits for its result,
 * cancels or moves it and sends it signals, all through the broker and the result
 * backend. A handle also works while a transaction still defers the call.
 *
 * @param <R> the type of the result
 */
final class StoredTaskHandle<R extends @Nullable Object> implements TaskHandle<R> {

	private static final long FINAL_CHECK_MILLIS = 1_000;

	private final TaskHandleOperations operations;

	// The id and the queue that the caller enqueued with. If the call turns out to be a
	// duplicate, the handle follows the existing task instead.
	private final TaskAddress requested;

	private final ResultDecoder resultDecoder;

	private final CompletableFuture<EnqueueResult> enqueueResult;

	// Cleared once the call is sent or discarded, so that a handle does not keep the
	// whole message in memory.
	private volatile @Nullable PendingEnqueue unsent;

	StoredTaskHandle(TaskHandleOperations operations, PendingEnqueue pending) {
		this.operations = operations;
		this.requested = new TaskAddress(pending.id(), pending.queue());
		this.resultDecoder = pending.call.resultDecoder();
		this.enqueueResult = pending.result;
		this.unsent = pending;
		this.enqueueResult.whenComplete((enqueued, failure) -> this.unsent = null);
		operations.onEnqueued(pending);
	}

	StoredTaskHandle(TaskHandleOperations operations, String id, Type resultType) {
		Assert.notNull(id, "id must not be null");
		Assert.notNull(resultType, "resultType must not be null");
		this.operations = operations;
		this.requested = new TaskAddress(id, null);
		this.resultDecoder = new ResultDecoder(resultType, false, false);
		this.enqueueResult = CompletableFuture.completedFuture(new EnqueueResult(id, true));
	}

	@Override
	public String id() {
		return enqueued().id();
	}

	// Until the broker reports a duplicate, the call is assumed to create a new task.
	private EnqueueResult enqueued() {
		return (this.enqueueResult.isDone() && !this.enqueueResult.isCompletedExceptionally())
				? this.enqueueResult.join() : new EnqueueResult(this.requested.id(), true);
	}

	private TaskAddress address() {
		// If a caller-assigned id was already taken, its task may be in any queue.
		return new TaskAddress(id(),
				(isDuplicate() && id().equals(this.requested.id())) ? null : this.requested.queue());
	}

	@Override
	public TaskState state() {
		if (!this.enqueueResult.isDone()) {
			return TaskState.PENDING;
		}
		return isDiscarded() ? TaskState.CANCELLED : Futures.await(this.operations.find(address())).stateOf(id());
	}

	@Override
	public R get(Duration timeout) {
		Assert.notNull(timeout, "timeout must not be null");
		checkResultIsStored();
		checkCanWait();
		CompletableFuture<TaskStatus> end = awaitEnd();
		try {
			return valueOf(end.get(TimeUnit.NANOSECONDS.convert(timeout), TimeUnit.NANOSECONDS));
		}
		catch (TimeoutException ex) {
			return checkAfterTimeout(timeout);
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

	// A timeout shorter than a round trip must still return a result that is already
	// stored, so the status is read once more before giving up.
	private R checkAfterTimeout(Duration waited) {
		String reason = "its transaction has not ended";
		if (this.enqueueResult.isDone()) {
			try {
				TaskStatus status = Futures.await(this.operations.findWithWholeResult(address())
					.orTimeout(FINAL_CHECK_MILLIS, TimeUnit.MILLISECONDS)
					.exceptionally((failure) -> {
						throw StoreException.notSent(failure);
					}));
				if (!(status instanceof TaskStatus.Live) && !status.equals(new TaskStatus.Unknown(false))) {
					return valueOf(status);
				}
				reason = "it is " + status.stateOf(id());
			}
			catch (StoreException ex) {
				reason = "the store does not answer";
			}
		}
		throw new ResultTimeoutException(id(),
				"Task " + id() + " did not end within " + Durations.describe(waited) + ": " + reason + ".");
	}

	@Override
	public CompletableFuture<R> toFuture() {
		CompletableFuture<R> result = new GuardedFuture<>(this::checkCanWait);
		try {
			checkResultIsStored();
		}
		catch (ChicoryException ex) {
			return CompletableFuture.failedFuture(ex);
		}
		CompletableFuture<TaskStatus> end = awaitEnd();
		Futures.forward(this.operations.callbacks().handOff(end).thenApply(this::valueOf), result);
		result.whenComplete((value, failure) -> end.cancel(false));
		return result;
	}

	/**
	 * Waits for the enqueue to be confirmed, and then for the task to end. Cancelling the
	 * returned future removes the waiter.
	 */
	private CompletableFuture<TaskStatus> awaitEnd() {
		CompletableFuture<TaskStatus> end = new CompletableFuture<>();
		Futures.forward(this.enqueueResult.thenCompose((enqueued) -> {
			CompletableFuture<TaskStatus> waiter = this.operations.awaitEnd(address());
			end.whenComplete((status, failure) -> waiter.cancel(false));
			return waiter;
		}), end);
		return end;
	}

	// The decoder was made for R, which allows null wherever the task can return null.
	@SuppressWarnings({ "unchecked", "NullAway" })
	private R valueOf(TaskStatus status) {
		return (R) this.operations.valueOf(id(), status, this.resultDecoder);
	}

	private void checkResultIsStored() {
		if (!this.operations.storesResults() || this.resultDecoder.ignored()) {
			throw new ChicoryException("Task " + Names.quote(id()) + " will have no result to wait for, as "
					+ (this.resultDecoder.ignored() ? "it is declared with ignoreResult."
							: "chicory.backend.type is none."));
		}
	}

	private void checkCanWait() {
		this.operations.checkCanEnd(address());
		checkNotDeferredHere(this.unsent);
	}

	private void checkNotDeferredHere(@Nullable PendingEnqueue pending) {
		if (pending != null && pending.isDeferredByCurrentThread()) {
			throw new ChicoryException("Task " + id()
					+ " is sent only when this thread's transaction commits, so waiting for it here would never end. Wait after the commit.");
		}
	}

	@Override
	public boolean cancel() {
		PendingEnqueue pending = this.unsent;
		if (pending != null && pending.cancel()) {
			return true;
		}
		// A commit on another thread may be sending the call, and the broker cannot
		// cancel a task before it has arrived.
		Futures.await(Futures.ignoreFailure(this.enqueueResult));
		return !isDiscarded() && this.operations.cancel(address());
	}

	@Override
	public boolean runNow() {
		return reschedule(Instant.EPOCH);
	}

	@Override
	public boolean reschedule(Instant time) {
		Assert.notNull(time, "time must not be null");
		Assert.isTrue(time.isBefore(Instant.now().plus(Durations.MAX_DURATION)),
				() -> "time must be at most 100 years from now, but is " + time);
		// Until the call is sent, a task with its id in the broker would be another
		// call's.
		return this.enqueueResult.isDone() && !isDiscarded() && this.operations.reschedule(address(), time);
	}

	private boolean isDiscarded() {
		return this.enqueueResult.handle((enqueued, failure) -> failure instanceof TaskCancelledException)
			.getNow(false);
	}

	@Override
	public boolean isDuplicate() {
		return !enqueued().created();
	}

	@Override
	public boolean signal(String name, Object value) {
		return this.operations.signals().signal(address(), name, value);
	}

	@Override
	public boolean approve(String name, String by, @Nullable String reason) {
		return this.operations.signals().decide(address(), name, true, by, reason);
	}

	@Override
	public boolean reject(String name, String by, @Nullable String reason) {
		return this.operations.signals().decide(address(), name, false, by, reason);
	}

	@Override
	public Optional<TaskUpdate.Progress> progress() {
		return this.operations.progress(address());
	}

	@Override
	public CompletableFuture<Void> subscribe(Consumer<? super TaskUpdate> listener) {
		Assert.notNull(listener, "listener must not be null");
		boolean fromEnqueue = this.requested.queue() != null;
		PendingEnqueue deferred = fromEnqueue ? null : this.operations.findDeferred(id());
		CompletableFuture<Void> ended = new GuardedFuture<>(
				() -> checkNotDeferredHere(fromEnqueue ? this.unsent : this.operations.findDeferred(id())));
		this.operations.subscriptions()
			.subscribe((deferred != null) ? addressOnceKnown(deferred) : addressOnceEnqueued(),
					fromEnqueue || deferred != null, listener, ended);
		return ended;
	}

	private CompletableFuture<TaskAddress> addressOnceEnqueued() {
		return this.enqueueResult.thenApply((enqueued) -> address());
	}

	// A handle from an id waits for an open transaction only if no task has the id
	// already.
	private CompletableFuture<TaskAddress> addressOnceKnown(PendingEnqueue deferred) {
		return this.operations.find(this.requested)
			.handle((status, failure) -> failure == null && status.keepsId())
			.thenCompose((taken) -> taken ? addressOnceEnqueued()
					: deferred.result.thenApply((enqueued) -> new TaskAddress(enqueued.id(), null)));
	}

	@Override
	public String toString() {
		return "TaskHandle[" + Names.quote(id()) + "]";
	}

}
