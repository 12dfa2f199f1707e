package io.chicory.internal.client;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskCancelledException;
import io.chicory.internal.store.EnqueueResult;

/**
 * Tracks one enqueued call until the broker confirms it. While a transaction defers the
 * call, this class decides the race between the commit, which sends the call, and a
 * cancellation or rollback, which discards it.
 */
final class PendingEnqueue {

	final EncodedCall call;

	/**
	 * The broker's reply. Fails if the send fails or the call is discarded.
	 */
	final CompletableFuture<EnqueueResult> result = new CompletableFuture<>();

	/**
	 * The outbox that holds a row for the call, if any.
	 */
	final @Nullable Outbox outbox;

	/**
	 * Whether the outbox row was written in time to commit with the transaction. A row
	 * that an {@code afterCommit} callback writes is too late.
	 */
	volatile boolean rowWrittenBeforeCommit;

	// The thread whose transaction defers the call, or null if the call is not deferred.
	private final AtomicReference<@Nullable Thread> transactionThread = new AtomicReference<>();

	PendingEnqueue(EncodedCall call, @Nullable Outbox outbox) {
		this.outbox = outbox;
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
		if (this.outbox != null) {
			this.outbox.onSent(this.call);
		}
		this.result.complete(enqueued);
	}

	boolean isUnconfirmed() {
		return !this.result.isDone();
	}

	void defer() {
		this.transactionThread.set(Thread.currentThread());
	}

	boolean isDeferredByCurrentThread() {
		return Thread.currentThread().equals(this.transactionThread.get());
	}

	/**
	 * Ends the deferral. When a commit and a cancellation race, only the first gets
	 * {@code true}, so the call is either sent or discarded, never both.
	 */
	boolean endDeferral() {
		return this.transactionThread.getAndSet(null) != null;
	}

	/**
	 * Discards a deferred call at its handle's request. A call in the outbox can be
	 * cancelled only by its transaction's own thread, since no other sees the row.
	 * @return whether the call was discarded
	 */
	boolean cancel() {
		if (this.outbox != null) {
			if (!isDeferredByCurrentThread()) {
				return false;
			}
			this.outbox.delete(this.call);
		}
		return discard("it was cancelled before its transaction committed");
	}

	/**
	 * Makes sure that the call is never sent.
	 * @return {@code false} if the call is no longer deferred
	 */
	boolean discard(String reason) {
		return endDeferral() && this.result.completeExceptionally(
				new TaskCancelledException(id(), "Task " + id() + " was never sent: " + reason + "."));
	}

}
