package io.chicory;

import java.time.Duration;
import java.util.Map;

/**
 * What a running task knows about itself, and how it steers its outcome. A task gets one
 * by declaring it as its first parameter.
 * <p>
 * {@link #retry()} and {@link #fail} do not return. They throw an {@link Error} that
 * passes through {@code catch (Exception e)} and rolls back a transaction; the decision
 * stands even if the task catches it.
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

}
