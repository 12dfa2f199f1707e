package io.chicory.internal.workflow;

import java.time.Instant;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.codec.CodecException;
import io.chicory.internal.store.Lease;
import io.chicory.internal.store.PermitRequest;

/**
 * Lets a {@link Workflow} inspect and end the attempt that runs it, without depending on
 * the worker. A method that ends the attempt returns an error, which the caller must
 * throw to unwind the task's method.
 */
public interface AttemptControl {

	String taskId();

	String taskName();

	String queue();

	/** Returns the task's fairness key, which its children inherit. */
	@Nullable String fairnessKey();

	/** Returns the lease that fences the workflow's writes against a stale worker. */
	Lease lease();

	/** Tells whether the task has the same limit and limit key as a permit request. */
	boolean sharesLimitBucket(PermitRequest permitRequest);

	/** Tells whether the attempt has timed out, lost its lease or met a shutdown. */
	boolean isStopped();

	/**
	 * Throws the error that unwinds the task if the attempt has been stopped, or if the
	 * attempt has ended and the task caught the error the first time.
	 */
	void throwIfEnded();

	/** Ends the attempt, and suspends the task until its wait is over. */
	Error suspend(@Nullable Instant deadline);

	/** Ends the attempt, and fails the task whatever retries it has left. */
	Error failWithoutRetry(Throwable cause);

	/**
	 * Ends the attempt, and leaves the task for a worker that can decode its journal.
	 */
	Error putBack(CodecException cause);

	/** Ends the attempt with no outcome, because the worker no longer holds the task. */
	Error leaseLost();

}
