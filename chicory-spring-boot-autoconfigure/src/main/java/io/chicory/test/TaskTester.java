package io.chicory.test;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;

import org.jspecify.annotations.Nullable;

import io.chicory.ResultTimeoutException;
import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.TaskReference;

/**
 * Shows what was enqueued, runs it and moves the clock, in a test that has
 * {@link AutoConfigureTaskTester}.
 *
 * <pre>
 * orders.place(42L);
 * tester.assertEnqueued(TaskCall.of(Invoices::render, 42L));
 * tester.runUntilIdle().advance(Duration.ofDays(3));
 * assertThat(tester.enqueued(Reminders::send)).hasSize(1);
 * </pre>
 *
 * Tasks take a real worker's path, on a worker's thread, but one at a time and with no
 * jitter in their retries. What a task throws is retried or dead-lettered as ever, and
 * does not reach the test but through its handle. {@link TaskHandle#get} never waits
 * here: it throws a {@link ResultTimeoutException} at once for a task that has not ended.
 * <p>
 * This interface may gain methods, so mock or proxy it rather than implement it.
 */
public interface TaskTester {

	/**
	 * Asserts that exactly one task was {@linkplain #enqueued() enqueued} for a call. Its
	 * arguments must have the same JSON, and it must have each option that the call sets.
	 * Options that the call leaves out may be anything.
	 * @param call the call to look for
	 * @return the task
	 * @throws AssertionError if there is none, or more than one; it lists what was
	 * enqueued
	 */
	EnqueuedTask assertEnqueued(TaskCall<?> call);

	/**
	 * Lists the tasks that start-up and this test have enqueued, whether or not they have
	 * run. Children and the runs of schedules count. Retries and duplicates do not, and a
	 * debounced call replaces the one that waited.
	 * @return the tasks, oldest first
	 */
	List<EnqueuedTask> enqueued();

	/**
	 * Lists what was {@linkplain #enqueued() enqueued} for a name.
	 * @param name the task's name or an alias
	 * @return its tasks, oldest first
	 */
	List<EnqueuedTask> enqueued(String name);

	/**
	 * Lists what was {@linkplain #enqueued() enqueued} for a method with no parameters.
	 * @param <T> the type that has the method
	 * @param task a reference of the form {@code Type::method}
	 * @return its tasks, oldest first
	 */
	<T> List<EnqueuedTask> enqueued(TaskReference.Action0<T> task);

	/**
	 * Lists what was {@linkplain #enqueued() enqueued} for a method with one parameter.
	 * @param <T> the type that has the method
	 * @param <A> the type of its first parameter
	 * @param task a reference of the form {@code Type::method}
	 * @return its tasks, oldest first
	 */
	<T, A extends @Nullable Object> List<EnqueuedTask> enqueued(TaskReference.Action1<T, A> task);

	/**
	 * Lists what was {@linkplain #enqueued() enqueued} for a method with two parameters.
	 * @param <T> the type that has the method
	 * @param <A> the type of its first parameter
	 * @param <B> the type of its second parameter
	 * @param task a reference of the form {@code Type::method}
	 * @return its tasks, oldest first
	 */
	<T, A extends @Nullable Object, B extends @Nullable Object> List<EnqueuedTask> enqueued(
			TaskReference.Action2<T, A, B> task);

	/**
	 * Lists what was {@linkplain #enqueued() enqueued} for a method with three
	 * parameters.
	 * @param <T> the type that has the method
	 * @param <A> the type of its first parameter
	 * @param <B> the type of its second parameter
	 * @param <C> the type of its third parameter
	 * @param task a reference of the form {@code Type::method}
	 * @return its tasks, oldest first
	 */
	<T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object> List<EnqueuedTask> enqueued(
			TaskReference.Action3<T, A, B, C> task);

	/**
	 * Lists what was {@linkplain #enqueued() enqueued} for a method with four parameters.
	 * @param <T> the type that has the method
	 * @param <A> the type of its first parameter
	 * @param <B> the type of its second parameter
	 * @param <C> the type of its third parameter
	 * @param <D> the type of its fourth parameter
	 * @param task a reference of the form {@code Type::method}
	 * @return its tasks, oldest first
	 */
	<T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, D extends @Nullable Object> List<EnqueuedTask> enqueued(
			TaskReference.Action4<T, A, B, C, D> task);

	/**
	 * Lists what was {@linkplain #enqueued() enqueued} for a method with a context and
	 * four arguments.
	 * @param <T> the type that has the method
	 * @param <A> the type of its first argument
	 * @param <B> the type of its second argument
	 * @param <C> the type of its third argument
	 * @param <D> the type of its fourth argument
	 * @param task a reference of the form {@code Type::method}
	 * @return its tasks, oldest first
	 */
	<T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, D extends @Nullable Object> List<EnqueuedTask> enqueued(
			TaskReference.ContextAction4<T, A, B, C, D> task);

	/**
	 * Runs every task that is ready, and whatever those make ready, without moving the
	 * clock. When it returns, the outcomes are stored and listeners have had the events.
	 * @return this tester
	 * @throws AssertionError if a task does not end in
	 * {@linkplain AutoConfigureTaskTester#timeout() time}, or the work is
	 * {@linkplain AutoConfigureTaskTester#maxRuns() endless}
	 * @throws IllegalStateException if the worker is disabled or stopped, or tasks are
	 * already being run
	 */
	TaskTester runUntilIdle();

	/**
	 * Moves the clock forward. It {@linkplain #runUntilIdle() runs until idle} at the
	 * start, at the end, and at each moment between them when something is due: a delay,
	 * a retry, a schedule's slot, a limit's permit or a wait's timeout.
	 * @param duration how far; from zero to 100 years
	 * @return this tester
	 * @throws AssertionError as {@link #runUntilIdle()} does
	 * @throws IllegalStateException as {@link #runUntilIdle()} does
	 */
	TaskTester advance(Duration duration);

	/**
	 * {@linkplain #advance Advances} the clock to a time.
	 * @param time the time, which is not in the clock's past
	 * @return this tester
	 */
	TaskTester advanceTo(Instant time);

	/**
	 * Returns the clock that the broker goes by. The application can inject it too.
	 * @return a clock that only this tester moves
	 */
	Clock clock();

}
