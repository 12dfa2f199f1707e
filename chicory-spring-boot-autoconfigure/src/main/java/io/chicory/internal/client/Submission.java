package io.chicory.internal.client;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskCancelledException;
import io.chicory.internal.store.Enqueued;

/**
 * A checked call on its way to the broker.
 */
final class Submission {

	final EncodedCall call;

	/** What the broker made of it. Fails if it was refused, or never sent. */
	final CompletableFuture<Enqueued> stored = new CompletableFuture<>();

	/** The outbox that has it too, if any. */
	final @Nullable Outbox outbox;

	/**
	 * Whether its row in that outbox was written in time to commit with its transaction.
	 */
	volatile boolean rowIsSafe;

	// The thread whose transaction holds it back.
	private final AtomicReference<@Nullable Thread> holder = new AtomicReference<>();

	Submission(EncodedCall call, @Nullable Outbox outbox) {
		this.outbox = outbox;
		this.call = call;
	}

	String id() {
		return this.call.task().id();
	}

	void holdBack() {
		this.holder.set(Thread.currentThread());
	}

	boolean isHeldBackByThisThread() {
		return Thread.currentThread().equals(this.holder.get());
	}

	/**
	 * Ends the hold. Of a commit and a cancellation, only the first gets {@code true}.
	 */
	boolean release() {
		return this.holder.getAndSet(null) != null;
	}

	/**
	 * Withdraws it for its caller. Only its transaction's own thread can take it back
	 * from an outbox.
	 */
	boolean cancel() {
		if (this.outbox != null) {
			if (!isHeldBackByThisThread()) {
				return false;
			}
			this.outbox.erase(this.call);
		}
		return withdraw("it was cancelled before its transaction committed");
	}

	/**
	 * Makes sure that it is never sent, unless it is too late for that.
	 */
	boolean withdraw(String reason) {
		return release() && this.stored.completeExceptionally(
				new TaskCancelledException(id(), "Task " + id() + " was never sent: " + reason + "."));
	}

}
