package io.chicory.test;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;
import io.chicory.TaskHandle;

/**
 * Describes a task that a {@link TaskTester} saw being enqueued, so that a test can
 * assert on its arguments and options. The values do not change when the task runs. To
 * read the task's state or result, use its {@linkplain #handle handle}.
 * <p>
 * This interface may gain methods, so mock or proxy it rather than implement it.
 */
public interface EnqueuedTask {

	/**
	 * Returns the task's id.
	 * @return the same id as {@link TaskHandle#id()}
	 */
	String id();

	/**
	 * Returns the task's name.
	 * @return the declared name, even if the task was called by an alias
	 */
	String name();

	/**
	 * Returns the queue that the task was sent to.
	 * @return the queue's name
	 */
	String queue();

	/**
	 * Returns the task's priority.
	 * @return the priority that the call set, or else the task's own priority
	 */
	Priority priority();

	/**
	 * Returns the arguments, as read back from their JSON.
	 * @return values of the parameters' types; or plain maps, lists, strings and numbers
	 * if no bean declares the task and the test did not look it up by method reference
	 */
	List<@Nullable Object> arguments();

	/**
	 * Returns the task's headers.
	 * @return an unmodifiable map, which includes any headers that tracing added
	 */
	Map<String, String> headers();

	/**
	 * Returns the task's limit key.
	 * @return the key, or {@code null} if the call has none
	 */
	@Nullable String limitKey();

	/**
	 * Returns the task's fairness key.
	 * @return the key that the call has or a child has inherited, or {@code null} if
	 * there is none
	 */
	@Nullable String fairnessKey();

	/**
	 * Returns how long the task was delayed, counted from when it was enqueued.
	 * @return the delay, or the time until the eta; zero if the task was ready at once
	 */
	Duration delay();

	/**
	 * Returns when the task was first due.
	 * @return a time by {@link TaskTester#clock()}
	 */
	Instant dueAt();

	/**
	 * Returns how long the task may wait for its first start, once it is due.
	 * @return the expiry, or {@code null} if the call has none
	 */
	@Nullable Duration expiry();

	/**
	 * Returns a handle with which to read the task's state and result or to signal it.
	 * @param <R> the type of the result
	 * @param resultType the type to read the result as
	 * @return the handle
	 */
	<R> TaskHandle<R> handle(Class<R> resultType);

}
