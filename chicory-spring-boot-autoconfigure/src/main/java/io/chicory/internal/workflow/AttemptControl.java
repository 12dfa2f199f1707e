package io.chicory.internal.workflow;

import java.time.Instant;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Lease;
import io.chicory.internal.store.PermitRequest;

/**
 * What a workflow needs of the attempt that runs it. The methods that end the attempt
 * return the error that unwinds it, for the caller to throw.
 */
public interface AttemptControl {

	String taskName();

	Lease lease();

	/** Tells whether the task has this ticket's limit and key. */
	boolean sharesLimitBucket(PermitRequest permitRequest);

	/**
	 * Tells whether the attempt has been told to stop.
	 */
	boolean isStopped();

	/**
	 * Unwinds the attempt if it has been stopped, or has chosen its outcome and caught
	 * that.
	 */
	void throwIfEnded();

	Error suspend(@Nullable Instant deadline);

	Error failWithoutRetry(Throwable cause);

	Error leaseLost();

}
