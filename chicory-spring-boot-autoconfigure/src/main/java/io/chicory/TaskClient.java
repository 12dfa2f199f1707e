package io.chicory;

import java.util.List;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import org.springframework.core.ParameterizedTypeReference;

/**
 * Enqueues calls to tasks, and returns handles through which their results can be read.
 * Inject this bean wherever the application starts background work. It is thread-safe.
 *
 * <pre>{@code
 * TaskHandle<String> handle = tasks.enqueue(TaskCall.of(Invoices::render, 42L, Locale.UK));
 *
 * // Later, in this process or in any other:
 * String invoice = tasks.handle(handle.id(), String.class).get(Duration.ofSeconds(30));
 * }</pre>
 *
 * Inside a Spring transaction, a call is validated at once but sent only after the
 * commit, and never after a rollback. If sending fails, the commit throws the
 * {@link EnqueueException}, although the database has committed. With
 * {@code chicory.outbox.enabled}, the call is kept in a table and sent later instead.
 * <p>
 * This interface may gain methods, so mock or proxy it rather than implement it.
 */
public interface TaskClient {

	/**
	 * Enqueues a call, and returns once the broker has stored it. Inside a transaction,
	 * this method returns as soon as the call is validated.
	 * @param <R> the type of the result
	 * @param call the call
	 * @return the task's handle
	 * @throws TaskValidationException if the call is invalid; nothing is stored
	 * @throws QueueFullException if the queue is at its cap
	 * @throws EnqueueException if the broker did not confirm the call
	 */
	<R extends @Nullable Object> TaskHandle<R> enqueue(TaskCall<R> call);

	/**
	 * Enqueues a call without blocking.
	 * @param <R> the type of the result
	 * @param call the call
	 * @return a future that completes with what {@link #enqueue} would return or throw;
	 * inside a transaction, the future completes at once
	 */
	<R extends @Nullable Object> CompletableFuture<TaskHandle<R>> enqueueAsync(TaskCall<R> call);

	/**
	 * Enqueues many calls in few round trips. Every call is validated before any call is
	 * sent. The calls are stored in batches of up to 500 for one queue. Each batch is
	 * atomic, but the list as a whole is not.
	 * @param <R> the type of the results
	 * @param calls the calls
	 * @return the tasks' handles, in the order of the calls
	 * @throws TaskValidationException if a call is invalid; nothing is stored
	 * @throws EnqueueException if a batch failed; the exception tells which calls were
	 * stored and which were not confirmed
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
