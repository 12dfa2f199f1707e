package io.chicory;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

import org.jspecify.annotations.Nullable;

/**
 * Follows one task. A handle keeps no state of the task's, so it follows a replayed dead
 * letter into its new run.
 * <p>
 * This interface may gain methods, so mock or proxy it rather than implement it.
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

	/**
	 * Sends the value that the task gets from {@link TaskContext#awaitSignal}. It is kept
	 * if the task does not wait for it yet. It is sent at once, even inside a
	 * transaction.
	 * @param name the signal's name
	 * @param value its value
	 * @return {@code false} if it will not arrive: the task is unknown or has ended, it
	 * already has a signal of this name, or its wait has timed out
	 * @throws ChicoryException if the store cannot be reached, or the value cannot be
	 * stored
	 */
	boolean signal(String name, Object value);

	/**
	 * Approves what the task asks with {@link TaskContext#awaitApproval}. It is kept if
	 * the task has not asked yet.
	 * @param name the approval's name
	 * @param by who approves; the caller vouches for that
	 * @param reason why, in up to 2,000 characters
	 * @return {@code false} if it does not count: the task is unknown or has ended, the
	 * approval is over, or this person has approved it before
	 * @throws ChicoryException if the store cannot be reached
	 */
	boolean approve(String name, String by, @Nullable String reason);

	/**
	 * Rejects what the task asks with {@link TaskContext#awaitApproval}, which ends the
	 * approval.
	 * @param name the approval's name
	 * @param by who rejects; the caller vouches for that
	 * @param reason why, in up to 2,000 characters
	 * @return {@code false} if it does not count: the task is unknown or has ended, or
	 * the approval is over
	 * @throws ChicoryException if the store cannot be reached
	 */
	boolean reject(String name, String by, @Nullable String reason);

	/**
	 * Asks how far the task has come.
	 * @return what it last gave to {@link TaskContext#progress}, if anything
	 * @throws ChicoryException if the store cannot be reached
	 */
	Optional<TaskUpdate.Progress> progress();

	/**
	 * Gives a listener the task's progress and output, in order and one at a time, on a
	 * thread of Chicory's. It first gets what it has missed: the last 10,000 updates, up
	 * to 16 MB.
	 * @param listener the listener; if it throws, the subscription ends with that
	 * @return completes once the task has ended or is unknown, and the listener has had
	 * everything. Cancel it to stop sooner.
	 */
	CompletableFuture<Void> subscribe(Consumer<? super TaskUpdate> listener);

}
