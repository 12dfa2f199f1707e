package io.chicory.internal.store;

import org.jspecify.annotations.Nullable;

import io.chicory.ChicoryException;

/**
 * A store did not do what was asked, or did not say that it had.
 */
public final class StoreException extends ChicoryException {

	private final Reason reason;

	public StoreException(Reason reason, String message, @Nullable Throwable cause) {
		super(message, cause);
		this.reason = reason;
	}

	public static StoreException queueFull(long cap) {
		return new StoreException(Reason.FULL,
				"It would exceed chicory.broker.redis.max-stream-length, which is " + cap, null);
	}

	public static StoreException journalFull() {
		return new StoreException(Reason.FULL,
				"The task's journal would take more than " + (JournalStore.MAX_BYTES >> 20)
						+ " MB. Store large values elsewhere, or split the work among child tasks",
				null);
	}

	public static StoreException leaseLost() {
		return new StoreException(Reason.LEASE_LOST, "The task was cancelled, or another worker has it", null);
	}

	/**
	 * Reports that a request was not sent, because one that had to precede it failed.
	 */
	public static StoreException notSent(Throwable earlier) {
		Throwable cause = Futures.unwrap(earlier);
		return new StoreException(Reason.UNREACHABLE, String.valueOf(cause.getMessage()), cause);
	}

	public static boolean hasReason(Reason reason, Throwable failure) {
		return Futures.unwrap(failure) instanceof StoreException store && store.reason == reason;
	}

	public Reason reason() {
		return this.reason;
	}

	/**
	 * What the caller may conclude.
	 */
	public enum Reason {

		/** The request was never sent. */
		UNREACHABLE,

		/** The store answered with an error. */
		REFUSED,

		/** The queue or the journal is at its cap, and nothing was stored. */
		FULL,

		/** The writer no longer holds the task's lease, and nothing was stored. */
		LEASE_LOST,

		/** The request may or may not have taken effect. */
		UNCONFIRMED

	}

}
