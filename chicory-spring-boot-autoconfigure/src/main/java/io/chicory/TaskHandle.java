package io.chicory;

import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

import org.jspecify.annotations.Nullable;

/**
 * Refers to an enqueued task, and lets the caller wait for its result, read its state,
 * cancel or move it, or send it a signal or an approval.
 *
 * <pre>{@code
 * TaskHandle<String> handle = tasks.enqueue(TaskCall.of(Invoices::render, 42L, Locale.UK));
 * try {
 *     String invoice = handle.get(Duration.ofSeconds(30));
 * }
 * catch (ResultTimeoutException ex) {
 *     handle.cancel();
 * }
 * }</pre>
 *
 * Any process can get a handle from a task's id, with {@link TaskClient#handle}. A handle
 * does not cache the task's state. So when a dead letter is replayed, an existing handle
 * follows the new run.
 * <p>
 * This interface may gain methods, so mock or proxy it rather than implement it.
 *
 * @param <R> the type of the result
 */
public interface TaskHandle<R extends @Nullable Object> {

	/**
	 * Returns the task's id. For a unique or debounced call inside a transaction, the id
	 * changes at the commit if the call turns out to be a duplicate.
	 * @return the id, which {@link TaskClient#handle} accepts in any process
	 */
	String id();

	/**
	 * Reads the task's state from the store.
	 * @return the current state
	 * @throws TaskStoreException if the store cannot be reached, or refuses the request
	 */
	TaskState state();

	/**
	 * Blocks until the task has ended, and returns its result.
	 * @param timeout how long to wait
	 * @return the value that the task returned
	 * @throws TaskFailedException if the task failed for good
	 * @throws TaskCancelledException if the task was cancelled, or the transaction that
	 * enqueued it rolled back; a {@link TaskExpiredException} if it did not start in time
	 * @throws ResultTimeoutException if the task has not ended in time; the task
	 * continues
	 * @throws ChicoryException without waiting, if no result can come: results are not
	 * stored, the id is unknown, or this thread has not yet committed the transaction
	 * that enqueued the task
	 */
	R get(Duration timeout);

	/**
	 * Returns the result as a future, without blocking. Cancelling the future ends the
	 * wait, but does not cancel the task.
	 * @return a future that completes with what {@link #get} would return or throw
	 */
	CompletableFuture<R> toFuture();

	/**
	 * Cancels the task. A waiting task never runs. A running task is interrupted, in
	 * whichever process it runs, and its outcome is discarded.
	 * @return {@code false} if the task had already ended or is unknown
	 * @throws TaskStoreException if the store cannot be reached, or refuses the request
	 */
	boolean cancel();

	/**
	 * Makes the task ready at once, if it waits only for a time: it is delayed or
	 * snoozed, waits for a retry, or is a workflow that {@linkplain TaskContext#sleep
	 * sleeps}. The task then waits for a worker and for its limit, as any ready task
	 * does. The change is made at once, even inside a transaction.
	 * @return {@code false} if the task does not wait for a time: it is ready, runs, has
	 * ended, is unknown, has not yet been sent by its transaction or the outbox, or waits
	 * for a signal, an approval or children
	 * @throws TaskStoreException if the store cannot be reached, or refuses the request
	 */
	boolean runNow();

	/**
	 * Moves the task to an earlier or a later time, if it waits only for a time. This
	 * applies to the same tasks as {@link #runNow()}, and an
	 * {@linkplain TaskCall#withExpiry expiry} moves with the task.
	 * @param time when the task is due, at most 100 years from now; a time in the past
	 * means at once
	 * @return {@code false} if the task does not wait for a time
	 * @throws TaskStoreException if the store cannot be reached, or refuses the request
	 */
	boolean reschedule(Instant time);

	/**
	 * Tells whether the call added no task, because its {@linkplain TaskCall#withId id}
	 * or its {@linkplain TaskCall#unique(String) key} was already taken. This handle then
	 * follows the existing task.
	 * @return {@code true} for a duplicate; inside a transaction, always {@code false}
	 * until the commit
	 */
	boolean isDuplicate();

	/**
	 * Sends a signal, whose value the task receives from {@link TaskContext#awaitSignal}.
	 * If the task is not waiting for the signal yet, the signal is kept until it does.
	 * The signal is sent at once, even inside a transaction.
	 * @param name the signal's name
	 * @param value the signal's value
	 * @return {@code false} if the task will not receive the signal: the task is unknown
	 * or has ended, already has a signal of this name, or has timed out waiting for it
	 * @throws TaskValidationException if the value cannot be stored
	 * @throws TaskStoreException if the store cannot be reached, or refuses the request
	 */
	boolean signal(String name, Object value);

	/**
	 * Approves a request that the task makes with {@link TaskContext#awaitApproval}. If
	 * the task has not made the request yet, the decision is kept until it does.
	 * @param name the approval's name
	 * @param by the name of the person who approves; Chicory does not check who may
	 * decide
	 * @param reason an optional reason, of up to 2,000 characters
	 * @return {@code false} if the decision does not count: the task is unknown or has
	 * ended, the request has ended, or this person has already approved it
	 * @throws TaskStoreException if the store cannot be reached, or refuses the request
	 */
	boolean approve(String name, String by, @Nullable String reason);

	/**
	 * Rejects a request that the task makes with {@link TaskContext#awaitApproval}. One
	 * rejection ends the request.
	 * @param name the approval's name
	 * @param by the name of the person who rejects; Chicory does not check who may decide
	 * @param reason an optional reason, of up to 2,000 characters
	 * @return {@code false} if the decision does not count: the task is unknown or has
	 * ended, or the request has ended
	 * @throws TaskStoreException if the store cannot be reached, or refuses the request
	 */
	boolean reject(String name, String by, @Nullable String reason);

	/**
	 * Reads the task's latest progress report.
	 * @return the last report that the task gave to {@link TaskContext#progress}, if any
	 * @throws TaskStoreException if the store cannot be reached, or refuses the request
	 */
	Optional<TaskUpdate.Progress> progress();

	/**
	 * Subscribes a listener to the task's progress and output. The listener receives the
	 * updates in order and one at a time, on one of Chicory's threads. It first receives
	 * the earlier updates that are still kept: the last 10,000, up to 16 MB. A listener
	 * may block, which delays only its own updates.
	 * <p>
	 * The subscription waits for a task that is still in the outbox, or in an open
	 * transaction of this process. It also outlasts an outage of the store.
	 * @param listener the listener; if it throws, the subscription ends with that
	 * exception
	 * @return a future that completes once the task has ended and the listener has
	 * received every update, or fails as {@link #get} does if the id is unknown. Cancel
	 * the future to unsubscribe sooner.
	 */
	CompletableFuture<Void> subscribe(Consumer<? super TaskUpdate> listener);

}
