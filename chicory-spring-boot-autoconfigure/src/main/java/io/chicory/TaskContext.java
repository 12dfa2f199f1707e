package io.chicory;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;

import org.jspecify.annotations.Nullable;

import org.springframework.core.ParameterizedTypeReference;

/**
 * What a running task knows about itself, and how it steers its outcome. A task gets one
 * by declaring it as its first parameter.
 * <p>
 * {@link #retry()} and {@link #fail} do not return. They throw an {@link Error} that
 * passes through {@code catch (Exception e)} and rolls back a transaction; the decision
 * stands even if the task catches it.
 * <p>
 * A task that uses {@link #step steps} and waits is a workflow. A wait suspends it with
 * such an error too, and it holds no slot and spends no retry meanwhile. Then the method
 * runs again from its start, and whatever has finished gives its stored value. So put
 * each side effect, and whatever could differ between runs, in a step. A name has 1 to
 * 200 characters, and is used once in a run.
 * <p>
 * This interface may gain methods, so mock or proxy it rather than implement it.
 */
public interface TaskContext {

	/**
	 * Returns the task's id.
	 * @return the same for every attempt, so a good idempotency key
	 */
	String id();

	/**
	 * Returns the task's name.
	 * @return the declared name, even if it was called by an alias
	 */
	String name();

	/**
	 * Returns the queue that the task came from.
	 * @return its name
	 */
	String queue();

	/**
	 * Returns the call's headers.
	 * @return an unmodifiable map
	 */
	Map<String, String> headers();

	/**
	 * Returns the number of retries spent.
	 * @return 0 on the first attempt
	 */
	int retries();

	/**
	 * Returns the number of retries that the policy allows.
	 * @return zero or more
	 */
	int maxRetries();

	/**
	 * Returns the number of attempts that may follow this one.
	 * @return zero or more
	 */
	default int remainingRetries() {
		return Math.max(0, maxRetries() - retries());
	}

	/**
	 * Tells whether a failure now is final.
	 * @return {@code true} when no retry remains
	 */
	default boolean isLastAttempt() {
		return remainingRetries() == 0;
	}

	/**
	 * Tells whether the task should stop: it was cancelled, timed out or lost its lease,
	 * or its worker is shutting down and can wait no longer. Its thread is interrupted
	 * too.
	 * @return {@code true} once whatever the task returns will be discarded
	 */
	boolean isCancelled();

	/**
	 * Ends this attempt and spends a retry, after the policy's wait. With none left, the
	 * task fails for good.
	 */
	void retry();

	/**
	 * Ends this attempt and spends a retry. With none left, the task fails for good.
	 * @param delay the wait, which the policy's {@code maxDelay} does not cap
	 */
	void retry(Duration delay);

	/**
	 * Does what {@link #retry(Duration)} does, and lets no other task pass this one's
	 * {@linkplain ChicoryTask#limit() limit} meanwhile, with any key. It suits an HTTP
	 * 429.
	 * @param delay the wait, and the pause
	 */
	void retryAndPauseLimit(Duration delay);

	/**
	 * Corrects the estimate of {@link TaskCall#withCost}, when this attempt ends. The
	 * last value counts. It does nothing where the task has no limit.
	 * @param cost what the attempt really cost; zero or more
	 */
	void reportCost(long cost);

	/**
	 * Fails the task for good, whatever retries remain.
	 * @param cause what is recorded as its error
	 */
	void fail(Throwable cause);

	/**
	 * Adds a warning to the stored result. The task goes on, and can still succeed.
	 * @param warning the text; the first 100 are kept, each up to 2,000 characters
	 */
	void warn(String warning);

	/**
	 * Does some work unless an earlier run has finished it, and stores its value before
	 * returning. What the work throws passes through as it is, even a checked exception,
	 * and nothing is stored.
	 * @param <T> the type of the value
	 * @param name the step's name
	 * @param type the type to store the value as
	 * @param work the work
	 * @return the value, as it reads back from its JSON
	 */
	<T extends @Nullable Object> T step(String name, Class<T> type, Callable<T> work);

	/**
	 * Does a {@linkplain #step(String, Class, Callable) step} whose value has a generic
	 * type.
	 * @param <T> the type of the value
	 * @param name the step's name
	 * @param type the type to store the value as
	 * @param work the work
	 * @return the value, as it reads back from its JSON
	 */
	<T extends @Nullable Object> T step(String name, ParameterizedTypeReference<T> type, Callable<T> work);

	/**
	 * Does a {@linkplain #step(String, Class, Callable) step} that has no value.
	 * @param name the step's name
	 * @param work the work
	 */
	void step(String name, Action work);

	/**
	 * Suspends the task for a time, counted from when it first came here.
	 * @param name the wait's name
	 * @param duration how long
	 */
	void sleep(String name, Duration duration);

	/**
	 * Enqueues a child task, once ever, and suspends this one until that has ended.
	 * Cancelling this task cancels the child.
	 * @param <R> the type of the result
	 * @param name the wait's name
	 * @param call the child; it cannot have an id or a unique key
	 * @return the child's result
	 * @throws TaskFailedException if the child failed for good
	 * @throws TaskCancelledException if it was cancelled
	 */
	<R extends @Nullable Object> R call(String name, TaskCall<R> call);

	/**
	 * {@linkplain #call Calls} many children at once, and suspends this task until all
	 * have ended.
	 * @param <R> the type of the results
	 * @param name the wait's name
	 * @param calls up to 100,000 children, the same on every run
	 * @return their results, in the same order
	 * @throws TaskFailedException if the first that has no result failed for good
	 * @throws TaskCancelledException if that one was cancelled
	 */
	<R extends @Nullable Object> List<R> callAll(String name, List<? extends TaskCall<? extends R>> calls);

	/**
	 * Suspends the task until it is sent a {@linkplain TaskHandle#signal signal}, unless
	 * it has been already.
	 * @param <T> the type of the value
	 * @param name the signal's name
	 * @param type the type to read its value as
	 * @param timeout how long to wait, counted from when the task first came here
	 * @return the value, or nothing if the time ran out
	 * @throws TaskValidationException if the value does not fit the type
	 */
	<T> Optional<T> awaitSignal(String name, Class<T> type, Duration timeout);

	/**
	 * Suspends the task until enough people have {@linkplain TaskHandle#approve
	 * approved}, one has {@linkplain TaskHandle#reject rejected}, or the time is up.
	 * @param name the approval's name
	 * @param request what is asked, as of when the task first came here
	 * @return how it ended
	 */
	Approval awaitApproval(String name, ApprovalRequest request);

	/**
	 * Says how far the task has come. It is cheap enough for a tight loop: about ten a
	 * second are stored, and always the last.
	 * @param fraction from 0 to 1
	 * @param message what the task is doing; the first 2,000 characters are kept
	 */
	void progress(double fraction, String message);

	/**
	 * Sends a value to those who {@linkplain TaskHandle#subscribe follow} the task. A run
	 * that is repeating what an earlier one has finished sends neither output nor
	 * progress.
	 * @param value the value
	 * @throws TaskValidationException if it cannot be stored
	 */
	void emit(Object value);

	/**
	 * A step's work, where it has no value.
	 */
	@FunctionalInterface
	interface Action {

		/**
		 * Does the work.
		 * @throws Exception to fail the step
		 */
		void run() throws Exception;

	}

}
