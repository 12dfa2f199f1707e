package io.chicory.internal.store;

import org.jspecify.annotations.Nullable;

import io.chicory.ChicoryException;

/**
 * A store did not do what was asked, or did not say that it had.
 */
public final class StoreException extends ChicoryException {

	private final Kind kind;

	public StoreException(Kind kind, String message, @Nullable Throwable cause) {
		super(message, cause);
		this.kind = kind;
	}

	public static StoreException full(long cap) {
		return new StoreException(Kind.FULL, "It would exceed chicory.broker.redis.max-stream-length, which is " + cap,
				null);
	}

	public static StoreException journalFull() {
		return new StoreException(Kind.FULL, "The task's journal would take more than " + (JournalStore.MAX_BYTES >> 20)
				+ " MB. Store large values elsewhere, or split the work among child tasks", null);
	}

	public static StoreException leaseLost() {
		return new StoreException(Kind.LEASE_LOST, "The task was cancelled, or another worker has it", null);
	}

	/**
	 * Reports that a request was not sent, because one that had to precede it failed.
	 */
	public static StoreException unsent(Throwable earlier) {
		Throwable cause = Futures.unwrap(earlier);
		return new StoreException(Kind.UNREACHABLE, String.valueOf(cause.getMessage()), cause);
	}

	public static boolean is(Kind kind, Throwable failure) {
		return Futures.unwrap(failure) instanceof StoreException store && store.kind == kind;
	}

	public Kind kind() {
		return this.kind;
	}

	/**
	 * What the caller may conclude.
	 */
	public enum Kind {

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
