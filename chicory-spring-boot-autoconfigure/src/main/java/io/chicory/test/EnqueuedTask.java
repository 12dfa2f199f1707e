package io.chicory.test;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;
import io.chicory.TaskHandle;

/**
 * A task as it was enqueued. Only its {@linkplain #handle handle} tells what came of it.
 * <p>
 * This interface may gain methods, so mock or proxy it rather than implement it.
 */
public interface EnqueuedTask {

	/**
	 * Returns the task's id.
	 * @return what {@link TaskHandle#id()} gives
	 */
	String id();

	/**
	 * Returns the task's name.
	 * @return the declared name, even if it was called by an alias
	 */
	String name();

	/**
	 * Returns the queue that it went to.
	 * @return the queue's name
	 */
	String queue();

	/**
	 * Returns its priority.
	 * @return the call's, or else the task's
	 */
	Priority priority();

	/**
	 * Returns the arguments, as they read back from their JSON.
	 * @return values of the parameters' types; or plain maps, lists, strings and numbers
	 * where no bean declares the task and it was not asked for by method reference
	 */
	List<@Nullable Object> arguments();

	/**
	 * Returns its headers.
	 * @return an unmodifiable map, which includes any that tracing added
	 */
	Map<String, String> headers();

	/**
	 * Returns how long it had to wait, from when it was enqueued.
	 * @return its delay, or the time until its eta; zero if it was ready at once
	 */
	Duration delay();

	/**
	 * Returns when it was first due.
	 * @return a time by {@link TaskTester#clock()}
	 */
	Instant dueAt();

	/**
	 * Returns a handle, to read the task's state and result or to signal it.
	 * @param <R> the type of the result
	 * @param resultType the type to read the result as
	 * @return the handle
	 */
	<R> TaskHandle<R> handle(Class<R> resultType);

}
