package io.chicory.internal.client;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskCancelledException;
import io.chicory.internal.store.EnqueueResult;

/**
 * A checked call on its way to the broker.
 */
final class PendingEnqueue {

	final EncodedCall call;

	/** What the broker made of it. Fails if it was refused, or never sent. */
	final CompletableFuture<EnqueueResult> result = new CompletableFuture<>();

	/** The outbox that has it too, if any. */
	final @Nullable Outbox outbox;

	/**
	 * Whether its row in that outbox was written in time to commit with its transaction.
	 */
	volatile boolean rowWrittenBeforeCommit;

	// The thread whose transaction holds it back.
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
	 * Ends the hold. Of a commit and a cancellation, only the first gets {@code true}.
	 */
	boolean endDeferral() {
		return this.transactionThread.getAndSet(null) != null;
	}

	/**
	 * Withdraws it for its caller. Only its transaction's own thread can take it back
	 * from an outbox.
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
	 * Makes sure that it is never sent, unless it is too late for that.
	 */
	boolean discard(String reason) {
		return endDeferral() && this.result.completeExceptionally(
				new TaskCancelledException(id(), "Task " + id() + " was never sent: " + reason + "."));
	}

}
