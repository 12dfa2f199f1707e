package io.chicory.admin;

import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.TaskState;

/**
 * Selects the tasks that {@link TaskAdmin} searches for, cancels, replays or deletes. A
 * task must match every criterion that is not {@code null}.
 *
 * <pre>{@code
 * TaskQuery query = TaskQuery.all().withState(TaskState.RETRY).withName("mail.send");
 * TaskPage page = admin.tasks(query, null, 100);
 * }</pre>
 *
 * A query finds only tasks that wait, run or are dead letters. Look up any other task by
 * its id, with {@link TaskAdmin#task}.
 *
 * @param queue the task's queue
 * @param state the task's state; not {@code SUCCESS}, {@code FAILURE}, {@code CANCELLED}
 * or {@code UNKNOWN}, because such tasks are in no queue
 * @param name the task's name, as it was stored
 * @param argument a whole string or number that is one of the task's arguments, or is
 * nested anywhere inside an argument
 * @param errorType the full class name of the task's last error
 * @param limitKey the limit key of the task's call
 * @param fairnessKey the fairness key of the task's call, whether or not the task also
 * has a limit
 */
public record TaskQuery(@Nullable String queue, @Nullable TaskState state, @Nullable String name,
		@Nullable String argument, @Nullable String errorType, @Nullable String limitKey,
		@Nullable String fairnessKey) {

	private static final int MAX_TEXT_LENGTH = 1_000;

	/**
	 * Creates a query.
	 * @throws IllegalArgumentException if the state cannot be searched for, or a text is
	 * longer than 1,000 characters
	 */
	public TaskQuery {
		Assert.isTrue(
				state != TaskState.SUCCESS && state != TaskState.FAILURE && state != TaskState.CANCELLED
						&& state != TaskState.UNKNOWN,
				() -> "Tasks in the state " + state + " are in no queue, so they can be found only by id");
		Assert.isTrue(
				Stream.of(name, argument, errorType, limitKey, fairnessKey)
					.allMatch((text) -> text == null || text.length() <= MAX_TEXT_LENGTH),
				"A query's text must have at most " + MAX_TEXT_LENGTH + " characters");
	}

	/**
	 * Creates a query that matches tasks whatever their keys.
	 */
	public TaskQuery(@Nullable String queue, @Nullable TaskState state, @Nullable String name,
			@Nullable String argument, @Nullable String errorType) {
		this(queue, state, name, argument, errorType, null, null);
	}

	/**
	 * Returns the query for every task that waits, runs or is a dead letter.
	 */
	public static TaskQuery all() {
		return new TaskQuery(null, null, null, null, null);
	}

	/**
	 * Returns a copy that matches only the tasks in this queue.
	 */
	public TaskQuery withQueue(@Nullable String queue) {
		return new TaskQuery(queue, this.state, this.name, this.argument, this.errorType, this.limitKey,
				this.fairnessKey);
	}

	/**
	 * Returns a copy that matches only the tasks in this state.
	 */
	public TaskQuery withState(@Nullable TaskState state) {
		return new TaskQuery(this.queue, state, this.name, this.argument, this.errorType, this.limitKey,
				this.fairnessKey);
	}

	/**
	 * Returns a copy that matches only the tasks with this name.
	 */
	public TaskQuery withName(@Nullable String name) {
		return new TaskQuery(this.queue, this.state, name, this.argument, this.errorType, this.limitKey,
				this.fairnessKey);
	}

	/**
	 * Returns a copy that matches only the tasks that have this value among their
	 * arguments.
	 */
	public TaskQuery withArgument(@Nullable String argument) {
		return new TaskQuery(this.queue, this.state, this.name, argument, this.errorType, this.limitKey,
				this.fairnessKey);
	}

	/**
	 * Returns a copy that matches only the tasks whose last error has exactly this full
	 * class name.
	 */
	public TaskQuery withErrorType(@Nullable String errorType) {
		return new TaskQuery(this.queue, this.state, this.name, this.argument, errorType, this.limitKey,
				this.fairnessKey);
	}

	/**
	 * Returns a copy that matches only the tasks with this limit key, under any limit.
	 * The key must not be {@code null}, so that a missing tenant never selects all
	 * tenants.
	 */
	public TaskQuery withLimitKey(String limitKey) {
		Assert.notNull(limitKey, "limitKey must not be null");
		return new TaskQuery(this.queue, this.state, this.name, this.argument, this.errorType, limitKey,
				this.fairnessKey);
	}

	/**
	 * Returns a copy that matches only the tasks with this fairness key. The key must not
	 * be {@code null}, so that a missing tenant never selects all tenants.
	 */
	public TaskQuery withFairnessKey(String fairnessKey) {
		Assert.notNull(fairnessKey, "fairnessKey must not be null");
		return new TaskQuery(this.queue, this.state, this.name, this.argument, this.errorType, this.limitKey,
				fairnessKey);
	}

	/**
	 * Leaves out the argument and the keys, so that a query is safe to log.
	 */
	@Override
	public String toString() {
		return "TaskQuery[queue=" + this.queue + ", state=" + this.state + "]";
	}

}
