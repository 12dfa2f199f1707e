package io.chicory;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

/**
 * Follows one task. A handle keeps no state of the task's, so it follows a replayed dead
 * letter into its new run.
 *
 * @param <R> the type of the result
 */
public interface TaskHandle<R extends @Nullable Object> {

	/**
	 * Returns the task's id.
	 * @return what {@link TaskClient#handle} takes, in any process. Inside a transaction
	 * it changes at the commit, if the call proves a duplicate by its key.
	 */
	String id();

	/**
	 * Asks where the task stands.
	 * @return its state now
	 * @throws ChicoryException if the store cannot be reached
	 */
	TaskState state();

	/**
	 * Waits for the result.
	 * @param timeout how long to wait
	 * @return what the task returned
	 * @throws TaskFailedException if the task failed for good
	 * @throws TaskCancelledException if it was cancelled, or its transaction rolled back
	 * @throws ResultTimeoutException if it has not ended in time; it goes on
	 * @throws ChicoryException without waiting, if no result can come: results are off,
	 * the id is unknown, or this thread has yet to commit the transaction that enqueued
	 * it
	 */
	R get(Duration timeout);

	/**
	 * Waits for the result without blocking. Cancelling the future ends the wait, not the
	 * task.
	 * @return completes with what {@link #get} would return or throw
	 */
	CompletableFuture<R> toFuture();

	/**
	 * Cancels the task. One that waits never runs. One that runs is interrupted, wherever
	 * it is, and its outcome is discarded.
	 * @return {@code false} if the task had already ended or is unknown
	 * @throws ChicoryException if the store cannot be reached
	 */
	boolean cancel();

	/**
	 * Tells whether the call added no task, because its {@linkplain TaskCall#withId id}
	 * or its {@linkplain TaskCall#unique(String) key} was taken. This handle then follows
	 * the task that was already there.
	 * @return {@code true} for a duplicate; inside a transaction, not before the commit
	 */
	boolean isDuplicate();

}
