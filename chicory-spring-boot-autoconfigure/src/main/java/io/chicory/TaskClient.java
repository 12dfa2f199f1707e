package io.chicory;

import java.util.List;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import org.springframework.core.ParameterizedTypeReference;

/**
 * Enqueues tasks, and finds them again by id. It is safe to share between threads.
 * <p>
 * Inside a Spring transaction a call is checked at once, but sent only after the commit,
 * and never after a rollback. If sending then fails, the commit throws the
 * {@link EnqueueException}, unless {@code chicory.outbox.enabled} keeps the call for
 * later.
 * <p>
 * This interface may gain methods, so mock or proxy it rather than implement it.
 */
public interface TaskClient {

	/**
	 * Enqueues a call, and returns once the broker has it.
	 * @param <R> the type of the result
	 * @param call the call
	 * @return its handle
	 * @throws TaskValidationException if the call is wrong; nothing is stored
	 * @throws QueueFullException if the queue is at its cap
	 * @throws EnqueueException if the broker did not confirm it
	 */
	<R extends @Nullable Object> TaskHandle<R> enqueue(TaskCall<R> call);

	/**
	 * Enqueues a call without blocking.
	 * @param <R> the type of the result
	 * @param call the call
	 * @return completes with what {@link #enqueue} would return or throw; inside a
	 * transaction, at once
	 */
	<R extends @Nullable Object> CompletableFuture<TaskHandle<R>> enqueueAsync(TaskCall<R> call);

	/**
	 * Enqueues many calls in few round trips. All are checked before any is sent. They
	 * are stored in batches of up to 500 for one queue, each whole or not at all.
	 * @param <R> the type of the results
	 * @param calls the calls
	 * @return their handles, in the same order
	 * @throws TaskValidationException if a call is wrong; nothing is stored
	 * @throws EnqueueException if a batch failed; it lists what was stored before that
	 */
	<R extends @Nullable Object> List<TaskHandle<R>> enqueueAll(List<? extends TaskCall<? extends R>> calls);

	/**
	 * Returns a handle on a task that any process has enqueued.
	 * @param <R> the type of the result
	 * @param id the task's id
	 * @param resultType the type to read the result as
	 * @return the handle, whose state is {@link TaskState#UNKNOWN} if there is no such
	 * task
	 */
	<R> TaskHandle<R> handle(String id, Class<R> resultType);

	/**
	 * Returns a handle on a task whose result has a generic type.
	 * @param <R> the type of the result
	 * @param id the task's id
	 * @param resultType the type to read the result as
	 * @return the handle, whose state is {@link TaskState#UNKNOWN} if there is no such
	 * task
	 */
	<R> TaskHandle<R> handle(String id, ParameterizedTypeReference<R> resultType);

}
