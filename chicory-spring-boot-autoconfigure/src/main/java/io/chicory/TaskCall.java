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
 * A task, its arguments and how to enqueue it.
 *
 * <pre>
 * TaskCall.of(Invoices::render, 42L, Locale.UK).withDelay(Duration.ofMinutes(5));
 * TaskCall.named("invoices.render", 42, "en-GB").withQueue("billing").returning(Pdf.class);
 * </pre>
 *
 * A call is an immutable value with {@code equals}, so a mocked {@link TaskClient} can be
 * verified. The {@code of} methods take a reference of the form {@code Type::method} to a
 * {@link ChicoryTask} method, and throw {@link IllegalArgumentException} for anything
 * else. What is set on a call overrides the properties and the annotation.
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
	 * Calls a task by its name. Where this application does not have the task, the call
	 * goes to the {@code default} queue unless told otherwise, and only the worker checks
	 * the arguments.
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

	/** Calls a task that takes no arguments, and returns a value. */
	public static <T, R extends @Nullable Object> TaskCall<R> of(TaskReference.Function0<T, R> task) {
		return fromReference(task);
	}

	/** Calls a task that takes one argument, and returns a value. */
	public static <T, A extends @Nullable Object, R extends @Nullable Object> TaskCall<R> of(
			TaskReference.Function1<T, A, R> task, A a) {
		return fromReference(task, a);
	}

	/** Calls a task that takes two arguments, and returns a value. */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, R extends @Nullable Object> TaskCall<R> of(
			TaskReference.Function2<T, A, B, R> task, A a, B b) {
		return fromReference(task, a, b);
	}

	/** Calls a task that takes three arguments, and returns a value. */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, R extends @Nullable Object> TaskCall<R> of(
			TaskReference.Function3<T, A, B, C, R> task, A a, B b, C c) {
		return fromReference(task, a, b, c);
	}

	/** Calls a task that takes four arguments, and returns a value. */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, D extends @Nullable Object, R extends @Nullable Object> TaskCall<R> of(
			TaskReference.Function4<T, A, B, C, D, R> task, A a, B b, C c, D d) {
		return fromReference(task, a, b, c, d);
	}

	/** Calls a task that takes no arguments, and returns nothing. */
	public static <T> TaskCall<Void> of(TaskReference.Action0<T> task) {
		return fromReference(task);
	}

	/** Calls a task that takes one argument, and returns nothing. */
	public static <T, A extends @Nullable Object> TaskCall<Void> of(TaskReference.Action1<T, A> task, A a) {
		return fromReference(task, a);
	}

	/** Calls a task that takes two arguments, and returns nothing. */
	public static <T, A extends @Nullable Object, B extends @Nullable Object> TaskCall<Void> of(
			TaskReference.Action2<T, A, B> task, A a, B b) {
		return fromReference(task, a, b);
	}

	/** Calls a task that takes three arguments, and returns nothing. */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object> TaskCall<Void> of(
			TaskReference.Action3<T, A, B, C> task, A a, B b, C c) {
		return fromReference(task, a, b, c);
	}

	/** Calls a task that takes four arguments, and returns nothing. */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, D extends @Nullable Object> TaskCall<Void> of(
			TaskReference.Action4<T, A, B, C, D> task, A a, B b, C c, D d) {
		return fromReference(task, a, b, c, d);
	}

	/** Calls a task that takes a context and no arguments, and returns a value. */
	public static <T, R extends @Nullable Object> TaskCall<R> of(TaskReference.ContextFunction0<T, R> task) {
		return fromReference(task);
	}

	/** Calls a task that takes a context and one argument, and returns a value. */
	public static <T, A extends @Nullable Object, R extends @Nullable Object> TaskCall<R> of(
			TaskReference.ContextFunction1<T, A, R> task, A a) {
		return fromReference(task, a);
	}

	/** Calls a task that takes a context and two arguments, and returns a value. */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, R extends @Nullable Object> TaskCall<R> of(
			TaskReference.ContextFunction2<T, A, B, R> task, A a, B b) {
		return fromReference(task, a, b);
	}

	/** Calls a task that takes a context and three arguments, and returns a value. */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, R extends @Nullable Object> TaskCall<R> of(
			TaskReference.ContextFunction3<T, A, B, C, R> task, A a, B b, C c) {
		return fromReference(task, a, b, c);
	}

	/** Calls a task that takes a context and four arguments, and returns a value. */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, D extends @Nullable Object, R extends @Nullable Object> TaskCall<R> of(
			TaskReference.ContextFunction4<T, A, B, C, D, R> task, A a, B b, C c, D d) {
		return fromReference(task, a, b, c, d);
	}

	/** Calls a task that takes a context and no arguments, and returns nothing. */
	public static <T> TaskCall<Void> of(TaskReference.ContextAction0<T> task) {
		return fromReference(task);
	}

	/** Calls a task that takes a context and one argument, and returns nothing. */
	public static <T, A extends @Nullable Object> TaskCall<Void> of(TaskReference.ContextAction1<T, A> task, A a) {
		return fromReference(task, a);
	}

	/** Calls a task that takes a context and two arguments, and returns nothing. */
	public static <T, A extends @Nullable Object, B extends @Nullable Object> TaskCall<Void> of(
			TaskReference.ContextAction2<T, A, B> task, A a, B b) {
		return fromReference(task, a, b);
	}

	/** Calls a task that takes a context and three arguments, and returns nothing. */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object> TaskCall<Void> of(
			TaskReference.ContextAction3<T, A, B, C> task, A a, B b, C c) {
		return fromReference(task, a, b, c);
	}

	/** Calls a task that takes a context and four arguments, and returns nothing. */
	public static <T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, D extends @Nullable Object> TaskCall<Void> of(
			TaskReference.ContextAction4<T, A, B, C, D> task, A a, B b, C c, D d) {
		return fromReference(task, a, b, c, d);
	}

	private static <R extends @Nullable Object> TaskCall<R> fromReference(TaskReference task,
			@Nullable Object... arguments) {
		return new TaskCall<>(MethodReferenceResolver.resolve(task), arguments, null, CallOptions.NONE);
	}

	/**
	 * Reads the result as the given type. For a task that returns a
	 * {@link CompletionStage}, this gives the plain value.
	 * @param <V> the type of the result
	 * @param type the type of the result
	 * @return a copy of this call
	 */
	public <V> TaskCall<V> returning(Class<V> type) {
		Assert.notNull(type, "type must not be null");
		return new TaskCall<>(this.target, this.arguments, type, this.options);
	}

	/**
	 * Reads the result as the given generic type.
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
	 * @param priority the order within the queue
	 * @return a copy of this call
	 */
	public TaskCall<R> withPriority(Priority priority) {
		Assert.notNull(priority, "priority must not be null");
		return with((draft) -> draft.priority = priority);
	}

	/**
	 * Starts the task no sooner than this long after it is stored, by the broker's clock.
	 * Replaces an eta.
	 * @param delay zero or more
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
	 * Starts the task no sooner than this time, by the broker's clock. Replaces a delay.
	 * @param eta the time; one in the past means now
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
	 * Limits how long each attempt may run.
	 * @param timeout a millisecond or more
	 * @return a copy of this call
	 */
	public TaskCall<R> withTimeout(Duration timeout) {
		ArgumentChecks.duration("timeout", timeout);
		Assert.isTrue(timeout.toMillis() > 0, () -> "timeout must be a millisecond or more, but is " + timeout);
		return with((draft) -> draft.timeout = timeout);
	}

	/**
	 * Chooses the task's id, which makes enqueueing safe to repeat. The id is taken while
	 * its task waits, runs or is a dead letter, and while its success or failure is
	 * stored; a call with a taken id stores nothing and
	 * {@linkplain TaskHandle#isDuplicate() follows the first}.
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
	 * Adds no task while one with the same name and arguments waits or runs in the queue.
	 * The handle then {@linkplain TaskHandle#isDuplicate() follows that one}. The order
	 * of maps and sets does not matter.
	 * @return a copy of this call
	 */
	public TaskCall<R> unique() {
		return with((draft) -> draft.setKey(null, false));
	}

	/**
	 * Adds no task while one with the same name and key waits or runs in the queue. The
	 * handle then {@linkplain TaskHandle#isDuplicate() follows that one}.
	 * @param key any text
	 * @return a copy of this call
	 */
	public TaskCall<R> unique(String key) {
		Assert.hasLength(key, "key must not be empty");
		return with((draft) -> draft.setKey(key, false));
	}

	/**
	 * Delays the task until calls with the same name and key have stopped coming. Each
	 * replaces the one that waits, and they share its handle. One that comes while the
	 * task runs begins anew.
	 * @param key any text
	 * @param quiet how long after the last call the task starts; it replaces a delay or
	 * an eta
	 * @return a copy of this call
	 */
	public TaskCall<R> debounce(String key, Duration quiet) {
		Assert.hasLength(key, "key must not be empty");
		return withDelay(quiet).with((draft) -> draft.setKey(key, true));
	}

	/**
	 * Says whose share of the task's {@linkplain ChicoryTask#limit() limit} the call
	 * uses. Each key has the whole limit to itself, as do all calls without one together.
	 * @param key 1 to 200 characters, such as a tenant's id
	 * @return a copy of this call
	 */
	public TaskCall<R> withLimitKey(String key) {
		Assert.notNull(key, "key must not be null");
		return with((draft) -> draft.limitKey = key);
	}

	/**
	 * Estimates what each attempt takes of its limit's {@code cost}, such as tokens.
	 * {@link TaskContext#reportCost} corrects it.
	 * @param cost zero or more; without this, 1
	 * @return a copy of this call
	 */
	public TaskCall<R> withCost(long cost) {
		Assert.isTrue(cost >= 0, () -> "cost must be 0 or more, but is " + cost);
		return with((draft) -> draft.cost = cost);
	}

	private TaskCall<R> with(Consumer<CallOptions> change) {
		CallOptions draft = new CallOptions(this.options);
		change.accept(draft);
		return new TaskCall<>(this.target, this.arguments, this.resultType, draft);
	}

	/**
	 * Returns the task that is called.
	 * @return its name or its method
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
	 * @return the type, or {@code null} for the one that the task declares
	 */
	public @Nullable Type resultType() {
		return this.resultType;
	}

	/**
	 * Returns what the {@code with} methods have set.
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
	 * How a call names its task.
	 */
	public sealed interface Target {

		/**
		 * A task given by name.
		 *
		 * @param name its name or an alias
		 */
		record Named(String name) implements Target {

			@Override
			public String toString() {
				return this.name;
			}

		}

		/**
		 * A task given by a method reference.
		 *
		 * @param type the type before the {@code ::}
		 * @param method the method after it
		 */
		record Referenced(Class<?> type, Method method) implements Target {

			@Override
			public String toString() {
				return this.type.getSimpleName() + "::" + this.method.getName();
			}

		}

	}

}
