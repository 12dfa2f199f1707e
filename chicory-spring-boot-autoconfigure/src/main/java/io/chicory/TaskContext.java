package io.chicory;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;

import org.jspecify.annotations.Nullable;

import org.springframework.core.ParameterizedTypeReference;

/**
 * Gives a running task its id, headers and retry count, and lets the task retry, fail,
 * report progress and run as a workflow. A task receives the context by declaring it as
 * its first parameter.
 * <p>
 * {@link #retry()}, {@link #snooze} and {@link #fail} do not return. They throw an
 * {@link Error}, which passes through {@code catch (Exception e)} and rolls back a
 * transaction. The decision stands even if the task catches the error.
 *
 * <h2>Workflows</h2>
 *
 * A task that uses {@linkplain #step steps} and waits is a workflow:
 *
 * <pre>
 * &#64;ChicoryTask
 * public String fulfil(TaskContext task, long orderId) {
 *     String receipt = task.step("charge", String.class, () -&gt; payments.charge(orderId));
 *     task.sleep("cooling-off", Duration.ofHours(1));
 *     task.call("ship", TaskCall.of(Warehouse::ship, orderId));
 *     return receipt;
 * }
 * </pre>
 *
 * The waits are {@link #sleep}, {@link #call}, {@link #callAll}, {@link #awaitSignal} and
 * {@link #awaitApproval}. A wait that is not over suspends the task, again by throwing an
 * {@code Error}. A suspended task holds no worker slot and spends no retry.
 * <p>
 * When the task resumes or is retried, <strong>the method runs again from its
 * start</strong>, and each step or wait that has finished returns its stored value. So
 * put every side effect in a step, and also every value that could differ between runs,
 * such as the time. The name of a step or wait has 1 to 200 characters, and may be used
 * only once in a run.
 * <p>
 * This interface may gain methods, so mock or proxy it rather than implement it.
 */
public interface TaskContext {

	/**
	 * Returns the task's id.
	 * @return the id, which is the same for every attempt and so makes a good idempotency
	 * key
	 */
	String id();

	/**
	 * Returns the task's name.
	 * @return the declared name, even if the task was called by an alias
	 */
	String name();

	/**
	 * Returns the queue that the task came from.
	 * @return the queue's name
	 */
	String queue();

	/**
	 * Returns the call's headers.
	 * @return an unmodifiable map
	 */
	Map<String, String> headers();

	/**
	 * Returns the number of retries that the task has spent so far.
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
	 * Tells whether the task fails for good if this attempt fails.
	 * @return {@code true} when no retry remains
	 */
	default boolean isLastAttempt() {
		return remainingRetries() == 0;
	}

	/**
	 * Tells whether the task should stop. That is so when the task was cancelled, has
	 * timed out or has lost its lease, and when its worker is shutting down and can wait
	 * no longer. In each case the task's thread is interrupted too.
	 * @return {@code true} if whatever the task returns will be discarded
	 */
	boolean isCancelled();

	/**
	 * Ends this attempt and schedules a retry, after the delay that the retry policy
	 * gives. This spends a retry. If no retry is left, the task fails for good.
	 */
	void retry();

	/**
	 * Ends this attempt and schedules a retry after the given delay. This spends a retry.
	 * If no retry is left, the task fails for good.
	 * @param delay the delay, which the policy's {@code maxDelay} does not cap
	 */
	void retry(Duration delay);

	/**
	 * Retries as {@link #retry(Duration)} does, and also pauses the task's
	 * {@linkplain ChicoryTask#limit() limit} for the same time. During the pause the
	 * limit admits no task, under any limit key. Use this method when a service responds
	 * with HTTP 429.
	 * @param delay the delay before the retry, which is also the length of the pause
	 */
	void retryAndPauseLimit(Duration delay);

	/**
	 * Retries as {@link #retry(Duration)} does, and also pauses the task's own key for
	 * the same time. That is its {@linkplain TaskCall#withLimitKey limit key} if the task
	 * has a limit, and otherwise its {@linkplain TaskCall#withFairnessKey fairness key}.
	 * During the pause workers fetch no task of that key, and other keys go on. Use this
	 * method when a service responds with HTTP 429 for one tenant. A task with neither a
	 * limit nor a fairness key is only retried.
	 * @param delay the delay before the retry, which is also the length of the pause
	 */
	void retryAndPauseKey(Duration delay);

	/**
	 * Ends this attempt, and runs the task again from its start after the given delay.
	 * This spends no retry and does not count as a failure, so a task can snooze any
	 * number of times. Use this method when the task cannot do its work yet.
	 * @param delay how long the task waits, in the state {@link TaskState#SCHEDULED}
	 */
	void snooze(Duration delay);

	/**
	 * Reports what this attempt really cost, to correct the estimate of
	 * {@link TaskCall#withCost}. The last reported value is applied when the attempt
	 * ends. This method does nothing for a task that has no limit.
	 * @param cost the actual cost; zero or more
	 */
	void reportCost(long cost);

	/**
	 * Fails the task for good, however many retries remain.
	 * @param cause the exception to record as the task's error
	 */
	void fail(Throwable cause);

	/**
	 * Adds a warning to the stored result. The task continues, and can still succeed.
	 * @param warning the text; the first 100 warnings are kept, each cut at 2,000
	 * characters
	 */
	void warn(String warning);

	/**
	 * Runs a workflow step and stores its value before returning. If an earlier run has
	 * finished the step, this method returns the stored value and does not repeat the
	 * work. If the work throws, nothing is stored, and the exception is rethrown
	 * unchanged, even a checked exception.
	 * <p>
	 * The step runs again if its worker dies before the value is stored, so give other
	 * systems an idempotency key.
	 * @param <T> the type of the value
	 * @param name the step's name
	 * @param type the type to store the value as
	 * @param work the work that produces the value
	 * @return the value, as read back from its JSON
	 */
	<T extends @Nullable Object> T step(String name, Class<T> type, Callable<T> work);

	/**
	 * Runs a {@linkplain #step(String, Class, Callable) step} whose value has a generic
	 * type.
	 * @param <T> the type of the value
	 * @param name the step's name
	 * @param type the type to store the value as
	 * @param work the work
	 * @return the value, as read back from its JSON
	 */
	<T extends @Nullable Object> T step(String name, ParameterizedTypeReference<T> type, Callable<T> work);

	/**
	 * Runs a {@linkplain #step(String, Class, Callable) step} that has no value.
	 * @param name the step's name
	 * @param work the work
	 */
	void step(String name, Action work);

	/**
	 * Suspends the task for a duration, counted from when the task first reached this
	 * wait.
	 * @param name the wait's name
	 * @param duration how long to sleep
	 */
	void sleep(String name, Duration duration);

	/**
	 * Enqueues a child task, and suspends this task until the child has ended. The child
	 * is enqueued only once, however often this task runs. Cancelling this task cancels
	 * the child.
	 * @param <R> the type of the result
	 * @param name the wait's name
	 * @param call the call to the child, which must not have an id or be unique or
	 * debounced
	 * @return the child's result
	 * @throws TaskFailedException if the child failed for good
	 * @throws TaskCancelledException if the child was cancelled
	 */
	<R extends @Nullable Object> R call(String name, TaskCall<R> call);

	/**
	 * Enqueues many {@linkplain #call child tasks} at once, and suspends this task until
	 * all the children have ended. If several children have no result, the exception
	 * describes the first of them in the list.
	 * @param <R> the type of the results
	 * @param name the wait's name
	 * @param calls up to 100,000 calls, which must be the same on every run
	 * @return the children's results, in the order of the calls
	 * @throws TaskFailedException if the first child without a result failed for good
	 * @throws TaskCancelledException if the first child without a result was cancelled
	 */
	<R extends @Nullable Object> List<R> callAll(String name, List<? extends TaskCall<? extends R>> calls);

	/**
	 * Suspends the task until a {@linkplain TaskHandle#signal signal} with this name is
	 * sent to the task. If the signal has already been sent, this method returns at once.
	 * @param <T> the type of the value
	 * @param name the signal's name
	 * @param type the type to read the signal's value as
	 * @param timeout how long to wait, counted from when the task first reached this wait
	 * @return the signal's value, or an empty optional if the timeout passed
	 * @throws TaskValidationException if the value does not fit the type
	 */
	<T> Optional<T> awaitSignal(String name, Class<T> type, Duration timeout);

	/**
	 * Suspends the task until enough people have {@linkplain TaskHandle#approve
	 * approved}, one person has {@linkplain TaskHandle#reject rejected}, or the request's
	 * timeout has passed.
	 * @param name the approval's name
	 * @param request what to ask; the request from when the task first reached this wait
	 * is the one that counts
	 * @return how the request ended
	 */
	Approval awaitApproval(String name, ApprovalRequest request);

	/**
	 * Reports the task's progress, which callers read through {@link TaskHandle#progress}
	 * or {@link TaskHandle#subscribe}. This method is cheap enough for a tight loop:
	 * about ten reports a second are stored, and the last report always is.
	 * @param fraction how much of the work is done, from 0 to 1
	 * @param message what the task is doing; the first 2,000 characters are kept
	 */
	void progress(double fraction, String message);

	/**
	 * Sends an output value to the task's {@linkplain TaskHandle#subscribe subscribers}.
	 * While a resumed workflow passes over its finished steps, both output and progress
	 * are suppressed, so that subscribers do not receive them twice.
	 * @param value the value
	 * @throws TaskValidationException if the value cannot be stored
	 */
	void emit(Object value);

	/** Does the work of a workflow step that returns no value. */
	@FunctionalInterface
	interface Action {

		/**
		 * Does the work.
		 * @throws Exception to fail the step
		 */
		void run() throws Exception;

	}

}
