package io.chicory.internal.client;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;

import org.jspecify.annotations.Nullable;

import io.chicory.ChicoryException;
import io.chicory.TaskCancelledException;
import io.chicory.internal.store.EnqueueResult;
import io.chicory.internal.support.Durations;

/**
 * Tracks one enqueued call until the broker confirms it. While a transaction defers the
 * call, this class decides the race between the commit, which sends the call, and a
 * cancellation or rollback, which discards it.
 */
final class PendingEnqueue {

	private static final Duration COMMIT_TIMEOUT = Duration.ofSeconds(5);

	/** The call. Only the enqueuing thread replaces it, before it shares the call. */
	EncodedCall call;

	/**
	 * The broker's reply. Fails if the send fails or the call is discarded.
	 */
	final CompletableFuture<EnqueueResult> result = new CompletableFuture<>();

	/**
	 * The outbox table that the call is meant for, if any.
	 */
	volatile Outbox.@Nullable Table table;

	volatile Row row = Row.NONE;

	private final AtomicReference<Deferral> deferral = new AtomicReference<>(Deferral.NONE);

	private volatile @Nullable Thread transactionThread;

	PendingEnqueue(EncodedCall call) {
		this.call = call;
	}

	String id() {
		return this.call.task().id();
	}

	String queue() {
		return this.call.queue();
	}

	/**
	 * Records that the broker has stored the call, or has found it to be a duplicate.
	 */
	void onSent(EnqueueResult enqueued) {
		Outbox.Table written = this.table;
		if (written != null) {
			written.deleteLater(this.call, this.row == Row.COMMITTED);
		}
		this.result.complete(enqueued);
	}

	boolean isUnconfirmed() {
		return !this.result.isDone();
	}

	void defer() {
		this.transactionThread = Thread.currentThread();
		this.deferral.set(Deferral.OPEN);
	}

	boolean isDeferred() {
		return this.deferral.get() != Deferral.NONE;
	}

	boolean isDeferredByCurrentThread() {
		return isDeferred() && Thread.currentThread().equals(this.transactionThread);
	}

	/**
	 * Stops other threads from cancelling the call, because the transaction is about to
	 * commit its outbox row.
	 */
	void beginCommit() {
		if (this.row == Row.WRITTEN && this.deferral.compareAndSet(Deferral.OPEN, Deferral.COMMITTING)) {
			this.row = Row.COMMITTING;
		}
	}

	/**
	 * Ends the deferral. When a commit and a cancellation race, only the first gets
	 * {@code true}, so the call is either sent or discarded, never both.
	 */
	boolean endDeferral() {
		return this.deferral.getAndSet(Deferral.NONE) != Deferral.NONE;
	}

	/**
	 * Discards a deferred call at its handle's request. The transaction deletes the
	 * call's outbox row before it commits. If another thread is committing that row
	 * already, this method waits until the call has been sent.
	 * @return whether the call was discarded
	 * @throws ChicoryException if the commit and the send take too long
	 */
	boolean cancel() {
		if (isDeferredByCurrentThread() ? endDeferral() : this.deferral.compareAndSet(Deferral.OPEN, Deferral.NONE)) {
			return failAsDiscarded("it was cancelled before its transaction committed");
		}
		if (this.table != null && !awaitResult()) {
			throw new ChicoryException(
					"Task " + id() + " was not cancelled: its transaction is committing, and has not sent it within "
							+ Durations.describe(COMMIT_TIMEOUT) + ". Cancel it again later.");
		}
		return false;
	}

	private boolean awaitResult() {
		return this.result.handle((enqueued, failure) -> true)
			.completeOnTimeout(false, COMMIT_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)
			.join();
	}

	/**
	 * Makes sure that the call is never sent, if it is still deferred.
	 */
	void discard(String reason) {
		if (endDeferral()) {
			failAsDiscarded(reason);
		}
	}

	private boolean failAsDiscarded(String reason) {
		return this.result.completeExceptionally(
				new TaskCancelledException(id(), "Task " + id() + " was never sent: " + reason + "."));
	}

	/** Says how far a call's outbox row has come. */
	enum Row {

		/** The call has no row. */
		NONE,

		/** The row is to be written in auto-commit mode, just before the call is sent. */
		PUT_OFF,

		/** The row is written. It may never commit if the commit has begun already. */
		WRITTEN,

		/** The row was written before the commit began. */
		COMMITTING,

		/** The row is committed, so the relay sends the call if nothing else does. */
		COMMITTED;

		boolean mayExist() {
			return this != NONE && this != PUT_OFF;
		}

	}

	private enum Deferral {

		NONE, OPEN, COMMITTING

	}

}
