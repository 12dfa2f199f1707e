package io.chicory.admin;

import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.TaskState;

/**
 * Chooses tasks:
 * {@code TaskQuery.all().withState(TaskState.RETRY).withName("mail.send")}. What is
 * {@code null} does not matter.
 *
 * @param queue their queue
 * @param state their state; not one that a task has once it has left its queue
 * @param name their name, as it was stored
 * @param argument a string or number that is one of their arguments, or is anywhere
 * inside one
 * @param errorType the full class name of their last error
 */
public record TaskQuery(@Nullable String queue, @Nullable TaskState state, @Nullable String name,
		@Nullable String argument, @Nullable String errorType) {

	private static final int MAX_TEXT_LENGTH = 1_000;

	/**
	 * Creates a query.
	 * @throws IllegalArgumentException if it could find nothing
	 */
	public TaskQuery {
		Assert.isTrue(
				state != TaskState.SUCCESS && state != TaskState.FAILURE && state != TaskState.CANCELLED
						&& state != TaskState.UNKNOWN,
				() -> "Tasks in the state " + state + " are in no queue, so they can be found only by id");
		Assert.isTrue(
				Stream.of(name, argument, errorType)
					.allMatch((text) -> text == null || text.length() <= MAX_TEXT_LENGTH),
				"A query's text must have at most " + MAX_TEXT_LENGTH + " characters");
	}

	/**
	 * Returns the query for every task that waits, runs or is a dead letter.
	 */
	public static TaskQuery all() {
		return new TaskQuery(null, null, null, null, null);
	}

	/**
	 * Returns a copy for one queue.
	 */
	public TaskQuery withQueue(@Nullable String queue) {
		return new TaskQuery(queue, this.state, this.name, this.argument, this.errorType);
	}

	/**
	 * Returns a copy for one state.
	 */
	public TaskQuery withState(@Nullable TaskState state) {
		return new TaskQuery(this.queue, state, this.name, this.argument, this.errorType);
	}

	/**
	 * Returns a copy for one name.
	 */
	public TaskQuery withName(@Nullable String name) {
		return new TaskQuery(this.queue, this.state, name, this.argument, this.errorType);
	}

	/**
	 * Returns a copy for tasks that have this value among their arguments.
	 */
	public TaskQuery withArgument(@Nullable String argument) {
		return new TaskQuery(this.queue, this.state, this.name, argument, this.errorType);
	}

	/**
	 * Returns a copy for tasks whose last error has exactly this full class name.
	 */
	public TaskQuery withErrorType(@Nullable String errorType) {
		return new TaskQuery(this.queue, this.state, this.name, this.argument, errorType);
	}

	/**
	 * Leaves out the argument, so that a query is safe to log.
	 */
	@Override
	public String toString() {
		return "TaskQuery[queue=" + this.queue + ", state=" + this.state + "]";
	}

}
