package io.chicory;

import java.lang.reflect.Method;
import java.lang.reflect.Type;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;

import org.jspecify.annotations.Nullable;

import org.springframework.core.ParameterizedTypeReference;
import org.springframework.util.Assert;

/**
 * Describes a call to a task: which task, with which arguments, and with which options,
 * such as a delay or a queue. Creating a call runs nothing. Pass the call to
 * {@link TaskClient#enqueue} to have a worker run it.
 *
 * <pre>{@code
 * // By method reference. The compiler checks the arguments and the result type.
 * tasks.enqueue(TaskCall.of(Invoices::render, 42L, Locale.UK)
 *     .withDelay(Duration.ofMinutes(5)));
 *
 * // By name, for a task whose class this application does not have.
 * tasks.enqueue(TaskCall.named("invoices.render", 42, "en-GB")
 *     .withQueue("billing")
 *     .returning(String.class));
 * }</pre>
 *
 * The {@code of} methods take a reference of the form {@code Type::method} to a
 * {@link ChicoryTask} method, and throw {@link IllegalArgumentException} for anything
 * else, such as a lambda. If the method takes a {@link TaskContext}, leave that argument
 * out, because the worker supplies it. An option that is set on a call overrides both the
 * properties and the annotation.
 * <p>
 * A call is immutable, so each method that sets an option returns a copy. Calls implement
 * {@code equals}, so a test can verify them on a mocked {@link TaskClient}.
 *
 * @param <R> the type of the result
 */
public final class TaskCall<R extends @Nullable Object> {

	private final Target target;

	private final @Nullable Object[] arguments;

	private final @Nullable Type resultType;

	private final CallOptions options;

	private TaskCall(Target target, @Nullable Object[] arguments, @Nullable Type resultType, CallOptions options) {
		this.target = target;
		this.arguments = arguments;
		this.resultType = resultType;
		this.options = options;
	}

	/**
	 * Creates a call to the task with the given name. If this application does not
	 * declare the task, only the worker checks the arguments, and the call goes to the
	 * {@code default} queue unless {@link #withQueue} or
	 * {@code chicory.tasks[name].queue} names another.
	 * @param name the task's name or an alias
	 * @param arguments values whose JSON fits the task's parameters
	 * @return the call
	 */
	public static TaskCall<Object> named(String name, @Nullable Object @Nullable ... arguments) {
		Assert.hasText(name, "name must not be empty");
		// Java passes a lone null as the array itself.
		return new TaskCall<>(new Target.Named(name), (arguments != null) ? arguments.clone() : new Object[1], null,
				CallOptions.NONE);
	}

	/** Creates a call to a task that takes no arguments, and returns a value. */
	public static <T, R extends @Nullable Object> TaskCall<R> of(TaskReference.Function0<T, R> task) {
		return fromReference(task);
	}

	/** Creates a call to a task that takes one argument, and returns a value. */
	public static <T, A extends @Nullable Object, R extends @Nullable Object> TaskCall<R> of(
			TaskReference.Function1<T, A, R> task, A a) {
		return fromReference(task, a);
	}

	/** Creates a call to a task that takes two arguments, and returns a value. */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, R extends @Nullable Object> TaskCall<R> of(
			TaskReference.Function2<T, A, B, R> task, A a, B b) {
		return fromReference(task, a, b);
	}

	/** Creates a call to a task that takes three arguments, and returns a value. */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, R extends @Nullable Object> TaskCall<R> of(
			TaskReference.Function3<T, A, B, C, R> task, A a, B b, C c) {
		return fromReference(task, a, b, c);
	}

	/** Creates a call to a task that takes four arguments, and returns a value. */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, D extends @Nullable Object, R extends @Nullable Object> TaskCall<R> of(
			TaskReference.Function4<T, A, B, C, D, R> task, A a, B b, C c, D d) {
		return fromReference(task, a, b, c, d);
	}

	/** Creates a call to a task that takes no arguments, and returns nothing. */
	public static <T> TaskCall<Void> of(TaskReference.Action0<T> task) {
		return fromReference(task);
	}

	/** Creates a call to a task that takes one argument, and returns nothing. */
	public static <T, A extends @Nullable Object> TaskCall<Void> of(TaskReference.Action1<T, A> task, A a) {
		return fromReference(task, a);
	}

	/** Creates a call to a task that takes two arguments, and returns nothing. */
	public static <T, A extends @Nullable Object, B extends @Nullable Object> TaskCall<Void> of(
			TaskReference.Action2<T, A, B> task, A a, B b) {
		return fromReference(task, a, b);
	}

	/** Creates a call to a task that takes three arguments, and returns nothing. */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object> TaskCall<Void> of(
			TaskReference.Action3<T, A, B, C> task, A a, B b, C c) {
		return fromReference(task, a, b, c);
	}

	/** Creates a call to a task that takes four arguments, and returns nothing. */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, D extends @Nullable Object> TaskCall<Void> of(
			TaskReference.Action4<T, A, B, C, D> task, A a, B b, C c, D d) {
		return fromReference(task, a, b, c, d);
	}

	/** Creates a call to a task that takes only a context and returns a value. */
	public static <T, R extends @Nullable Object> TaskCall<R> of(TaskReference.ContextFunction0<T, R> task) {
		return fromReference(task);
	}

	/**
	 * Creates a call to a task that takes a context and one argument, and returns a
	 * value.
	 */
	public static <T, A extends @Nullable Object, R extends @Nullable Object> TaskCall<R> of(
			TaskReference.ContextFunction1<T, A, R> task, A a) {
		return fromReference(task, a);
	}

	/**
	 * Creates a call to a task that takes a context and two arguments, and returns a
	 * value.
	 */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, R extends @Nullable Object> TaskCall<R> of(
			TaskReference.ContextFunction2<T, A, B, R> task, A a, B b) {
		return fromReference(task, a, b);
	}

	/**
	 * Creates a call to a task that takes a context and three arguments, and returns a
	 * value.
	 */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, R extends @Nullable Object> TaskCall<R> of(
			TaskReference.ContextFunction3<T, A, B, C, R> task, A a, B b, C c) {
		return fromReference(task, a, b, c);
	}

	/**
	 * Creates a call to a task that takes a context and four arguments, and returns a
	 * value.
	 */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, D extends @Nullable Object, R extends @Nullable Object> TaskCall<R> of(
			TaskReference.ContextFunction4<T, A, B, C, D, R> task, A a, B b, C c, D d) {
		return fromReference(task, a, b, c, d);
	}

	/** Creates a call to a void task that takes only a context. */
	public static <T> TaskCall<Void> of(TaskReference.ContextAction0<T> task) {
		return fromReference(task);
	}

	/**
	 * Creates a call to a task that takes a context and one argument, and returns
	 * nothing.
	 */
	public static <T, A extends @Nullable Object> TaskCall<Void> of(TaskReference.ContextAction1<T, A> task, A a) {
		return fromReference(task, a);
	}

	/**
	 * Creates a call to a task that takes a context and two arguments, and returns
	 * nothing.
	 */
	public static <T, A extends @Nullable Object, B extends @Nullable Object> TaskCall<Void> of(
			TaskReference.ContextAction2<T, A, B> task, A a, B b) {
		return fromReference(task, a, b);
	}

	/**
	 * Creates a call to a task that takes a context and three arguments, and returns
	 * nothing.
	 */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object> TaskCall<Void> of(
			TaskReference.ContextAction3<T, A, B, C> task, A a, B b, C c) {
		return fromReference(task, a, b, c);
	}

	/**
	 * Creates a call to a task that takes a context and four arguments, and returns
	 * nothing.
	 */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, D extends @Nullable Object> TaskCall<Void> of(
			TaskReference.ContextAction4<T, A, B, C, D> task, A a, B b, C c, D d) {
		return fromReference(task, a, b, c, d);
	}

	private static <R extends @Nullable Object> TaskCall<R> fromReference(TaskReference task,
			@Nullable Object... arguments) {
		return new TaskCall<>(MethodReferenceResolver.resolve(task), arguments, null, CallOptions.NONE);
	}

	/**
	 * Sets the type that the result is read as. For a task that returns a
	 * {@link CompletionStage}, pass the type of the stage's value.
	 * @param <V> the type of the result
	 * @param type the type of the result
	 * @return a copy of this call
	 */
	public <V> TaskCall<V> returning(Class<V> type) {
		Assert.notNull(type, "type must not be null");
		return new TaskCall<>(this.target, this.arguments, type, this.options);
	}

	/**
	 * Sets the generic type that the result is read as.
	 * @param <V> the type of the result
	 * @param type the type of the result
	 * @return a copy of this call
	 */
	public <V> TaskCall<V> returning(ParameterizedTypeReference<V> type) {
		return new TaskCall<>(this.target, this.arguments, type.getType(), this.options);
	}

	/**
	 * Sends the call to another queue.
	 * @param queue a name that matches {@code [A-Za-z0-9._-]{1,128}}
	 * @return a copy of this call
	 */
	public TaskCall<R> withQueue(String queue) {
		Assert.notNull(queue, "queue must not be null");
		return with((draft) -> draft.queue = queue);
	}

	/**
	 * Gives the call another priority.
	 * @param priority the call's priority within its queue
	 * @return a copy of this call
	 */
	public TaskCall<R> withPriority(Priority priority) {
		Assert.notNull(priority, "priority must not be null");
		return with((draft) -> draft.priority = priority);
	}

	/**
	 * Delays the task, so that it starts no sooner than this long after it is stored, by
	 * the broker's clock. The delay replaces a time set with {@link #withEta}.
	 * @param delay from zero to 100 years
	 * @return a copy of this call
	 */
	public TaskCall<R> withDelay(Duration delay) {
		ArgumentChecks.duration("delay", delay);
		return with((draft) -> {
			draft.delay = delay;
			draft.eta = null;
		});
	}

	/**
	 * Delays the task, so that it starts no sooner than the given time, by the broker's
	 * clock. The time replaces a delay set with {@link #withDelay}.
	 * @param eta the earliest start; a time in the past makes the task ready at once
	 * @return a copy of this call
	 */
	public TaskCall<R> withEta(Instant eta) {
		ArgumentChecks.instant("eta", eta);
		return with((draft) -> {
			draft.eta = eta;
			draft.delay = null;
		});
	}

	/**
	 * Replaces the task's whole retry policy. The policy is stored with the call.
	 * @param retry the policy
	 * @return a copy of this call
	 */
	public TaskCall<R> withRetry(RetryPolicy retry) {
		Assert.notNull(retry, "retry must not be null");
		return with((draft) -> draft.retry = retry);
	}

	/**
	 * Sets how long each attempt may run before it is interrupted and fails.
	 * @param timeout a millisecond or more
	 * @return a copy of this call
	 */
	public TaskCall<R> withTimeout(Duration timeout) {
		ArgumentChecks.duration("timeout", timeout);
		Assert.isTrue(timeout.toMillis() > 0, () -> "timeout must be a millisecond or more, but is " + timeout);
		return with((draft) -> draft.timeout = timeout);
	}

	/**
	 * Assigns the task's id, which makes enqueueing idempotent. An id is taken while its
	 * task waits, runs or is a dead letter, and for as long as the task's success or
	 * failure is stored. A call whose id is taken stores nothing, and its handle
	 * {@linkplain TaskHandle#isDuplicate() follows the existing task}.
	 * @param id 1 to 200 characters, unique over all queues
	 * @return a copy of this call
	 */
	public TaskCall<R> withId(String id) {
		Assert.notNull(id, "id must not be null");
		return with((draft) -> draft.id = id);
	}

	/**
	 * Adds a header, which the task reads from {@link TaskContext#headers()}.
	 * @param name the header's name
	 * @param value its value
	 * @return a copy of this call
	 */
	public TaskCall<R> withHeader(String name, String value) {
		Assert.hasText(name, "A header's name must not be empty");
		Assert.notNull(value, () -> "Header '" + name + "' must not be null");
		return with((draft) -> draft.headers.put(name, value));
	}

	/**
	 * Deduplicates the call by its arguments. No task is added while a unique task with
	 * the same name and arguments waits or runs in the queue. The handle then
	 * {@linkplain TaskHandle#isDuplicate() follows the existing task}. When arguments are
	 * compared, the order of maps and sets does not matter. As with
	 * {@link #unique(String)}, a task can enqueue its own next run.
	 * @return a copy of this call
	 */
	public TaskCall<R> unique() {
		return with((draft) -> draft.setKey(null, false));
	}

	/**
	 * Deduplicates the call by a key. No task is added while a unique task with the same
	 * name and key waits or runs in the queue. The handle then
	 * {@linkplain TaskHandle#isDuplicate() follows the existing task}. A call that the
	 * existing task makes on its own thread is no duplicate: it adds the task's next run,
	 * which takes the key over.
	 * @param key any text that is not empty
	 * @return a copy of this call
	 */
	public TaskCall<R> unique(String key) {
		Assert.hasLength(key, "key must not be empty");
		return with((draft) -> draft.setKey(key, false));
	}

	/**
	 * Debounces the call: the task starts only after calls with the same name and key
	 * have stopped coming for a quiet period. Each new call replaces the waiting task's
	 * arguments and options, and the handles of all these calls follow the same task. A
	 * call that comes while the task is running becomes a new task.
	 * @param key any text that is not empty
	 * @param quiet how long after the last call the task starts; this replaces a value
	 * set with {@link #withDelay} or {@link #withEta}
	 * @return a copy of this call
	 */
	public TaskCall<R> debounce(String key, Duration quiet) {
		Assert.hasLength(key, "key must not be empty");
		return withDelay(quiet).with((draft) -> draft.setKey(key, true));
	}

	/**
	 * Sets the key under which the call counts against the task's
	 * {@linkplain ChicoryTask#limit() limit}. The limit applies to each key separately,
	 * so one tenant cannot use up the allowance of another. All calls without a key share
	 * one allowance.
	 * @param key 1 to 200 characters, such as a tenant's id
	 * @return a copy of this call
	 */
	public TaskCall<R> withLimitKey(String key) {
		Assert.notNull(key, "key must not be null");
		return with((draft) -> draft.limitKey = key);
	}

	/**
	 * Estimates how much of its limit's {@code cost} each attempt uses, for example in
	 * tokens. The task can correct the estimate with {@link TaskContext#reportCost}.
	 * @param cost zero or more; a call that sets no cost counts as 1
	 * @return a copy of this call
	 */
	public TaskCall<R> withCost(long cost) {
		Assert.isTrue(cost >= 0, () -> "cost must be 0 or more, but is " + cost);
		return with((draft) -> draft.cost = cost);
	}

	/**
	 * Sets the key under which the call takes turns with the other calls of its queue and
	 * priority. A free worker slot goes to the next key that has a task, so one tenant's
	 * backlog does not hold up another tenant. All calls without a key take their turn as
	 * one more key. A task that has a {@linkplain ChicoryTask#limit() limit} takes turns
	 * by its {@linkplain #withLimitKey limit key} instead. A workflow's children inherit
	 * the fairness key.
	 * @param key 1 to 200 characters, such as a tenant's id
	 * @return a copy of this call
	 */
	public TaskCall<R> withFairnessKey(String key) {
		Assert.notNull(key, "key must not be null");
		return with((draft) -> draft.fairnessKey = key);
	}

	/**
	 * Sets how long the task may wait for its first start. A task that has not started in
	 * time is not run, and ends as {@link TaskState#CANCELLED} with a
	 * {@link TaskExpiredException}. The time counts from when the task is due: from when
	 * it is stored, or from the end of its delay or its eta. A task that has started once
	 * never expires.
	 * @param expiry from a millisecond to 100 years
	 * @return a copy of this call
	 */
	public TaskCall<R> withExpiry(Duration expiry) {
		ArgumentChecks.duration("expiry", expiry);
		Assert.isTrue(expiry.toMillis() > 0, () -> "expiry must be a millisecond or more, but is " + expiry);
		return with((draft) -> draft.expiry = expiry);
	}

	private TaskCall<R> with(Consumer<CallOptions> change) {
		CallOptions draft = new CallOptions(this.options);
		change.accept(draft);
		return new TaskCall<>(this.target, this.arguments, this.resultType, draft);
	}

	/**
	 * Returns the task that is called.
	 * @return the task's name or its method
	 */
	public Target target() {
		return this.target;
	}

	/**
	 * Returns the arguments.
	 * @return the values, in order
	 */
	public List<@Nullable Object> arguments() {
		return Collections.<@Nullable Object>unmodifiableList(Arrays.<@Nullable Object>asList(this.arguments));
	}

	/**
	 * Returns the type given to {@code returning}.
	 * @return the type, or {@code null} to use the return type that the task declares
	 */
	public @Nullable Type resultType() {
		return this.resultType;
	}

	/**
	 * Returns the options that have been set on this call.
	 * @return the options
	 */
	public CallOptions options() {
		return this.options;
	}

	@Override
	public boolean equals(@Nullable Object other) {
		return other instanceof TaskCall<?> that && this.target.equals(that.target)
				&& Arrays.deepEquals(this.arguments, that.arguments) && Objects.equals(this.resultType, that.resultType)
				&& this.options.equals(that.options);
	}

	@Override
	public int hashCode() {
		return Objects.hash(this.target, Arrays.deepHashCode(this.arguments), this.resultType, this.options);
	}

	/** Leaves out arguments and headers, so that a call is safe to log. */
	@Override
	public String toString() {
		return "TaskCall[" + this.target + ", " + this.arguments.length + " argument(s)]";
	}

	/**
	 * Identifies the task that a {@link TaskCall} calls, by name or by method reference.
	 */
	public sealed interface Target {

		/**
		 * Identifies a call's task by name, as {@link TaskCall#named} does.
		 *
		 * @param name the task's name or an alias
		 */
		record Named(String name) implements Target {

			@Override
			public String toString() {
				return this.name;
			}

		}

		/**
		 * Identifies a call's task by the method that a method reference points to.
		 *
		 * @param type the type before the {@code ::}
		 * @param method the method after the {@code ::}
		 */
		record Referenced(Class<?> type, Method method) implements Target {

			@Override
			public String toString() {
				return this.type.getSimpleName() + "::" + this.method.getName();
			}

		}

	}

}
