package io.chicory;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

import org.springframework.util.Assert;

/**
 * Defines how often, and after what delay, a failed task is retried. Pass a policy to
 * {@link TaskCall#withRetry} to replace the task's own policy for one call:
 *
 * <pre>{@code
 * RetryPolicy policy = RetryPolicy.defaults()
 *     .withMaxRetries(10)
 *     .withMaxDelay(Duration.ofMinutes(1))
 *     .withRetryOn(IOException.class);
 * tasks.enqueue(TaskCall.of(Webhooks::deliver, "paid").withRetry(policy));
 * }</pre>
 *
 * Exceptions are held by name, so that a policy can be stored with a call and applied by
 * another process. To declare the policy of a task, use {@link Retry}.
 *
 * @param maxRetries the maximum number of retries after the first attempt
 * @param delay the delay before the first retry
 * @param backoff how the delay grows from one retry to the next
 * @param maxDelay the maximum delay before any retry, which also caps {@code delay}
 * @param jitter whether each delay varies at random by up to 25% either way
 * @param retryOn simple or full class names of the only exceptions that are retried; if
 * the list is empty, every exception is retried
 * @param ignoreOn simple or full class names of exceptions that are never retried, even
 * where {@code retryOn} matches
 */
public record RetryPolicy(int maxRetries, Duration delay, Backoff backoff, Duration maxDelay, boolean jitter,
		List<String> retryOn, List<String> ignoreOn) {

	private static final RetryPolicy DEFAULTS = new RetryPolicy(3, Duration.ofSeconds(1), Backoff.EXPONENTIAL,
			Duration.ofSeconds(300), false, List.of(), List.of());

	/**
	 * Creates a policy.
	 * @throws IllegalArgumentException if a value is out of range
	 */
	public RetryPolicy {
		Assert.isTrue(maxRetries >= 0, () -> "maxRetries must be 0 or more, but is " + maxRetries);
		ArgumentChecks.duration("delay", delay);
		ArgumentChecks.duration("maxDelay", maxDelay);
		Assert.notNull(backoff, "backoff must not be null");
		retryOn = ArgumentChecks.classNames("retryOn", retryOn);
		ignoreOn = ArgumentChecks.classNames("ignoreOn", ignoreOn);
	}

	/**
	 * Returns the built-in policy, which the application's properties do not alter.
	 * @return three retries of any exception, after 1, 2 and 4 seconds
	 */
	public static RetryPolicy defaults() {
		return DEFAULTS;
	}

	/**
	 * Returns a copy with another number of retries.
	 * @param maxRetries the maximum number of retries after the first attempt
	 * @return the copy
	 */
	public RetryPolicy withMaxRetries(int maxRetries) {
		return new RetryPolicy(maxRetries, this.delay, this.backoff, this.maxDelay, this.jitter, this.retryOn,
				this.ignoreOn);
	}

	/**
	 * Returns a copy with another initial delay.
	 * @param delay the delay before the first retry
	 * @return the copy
	 */
	public RetryPolicy withDelay(Duration delay) {
		return new RetryPolicy(this.maxRetries, delay, this.backoff, this.maxDelay, this.jitter, this.retryOn,
				this.ignoreOn);
	}

	/**
	 * Returns a copy with another backoff.
	 * @param backoff how the delay grows from one retry to the next
	 * @return the copy
	 */
	public RetryPolicy withBackoff(Backoff backoff) {
		return new RetryPolicy(this.maxRetries, this.delay, backoff, this.maxDelay, this.jitter, this.retryOn,
				this.ignoreOn);
	}

	/**
	 * Returns a copy with another maximum delay.
	 * @param maxDelay the maximum delay before any retry
	 * @return the copy
	 */
	public RetryPolicy withMaxDelay(Duration maxDelay) {
		return new RetryPolicy(this.maxRetries, this.delay, this.backoff, maxDelay, this.jitter, this.retryOn,
				this.ignoreOn);
	}

	/**
	 * Returns a copy with jitter on or off.
	 * @param jitter whether each delay varies at random by up to 25% either way
	 * @return the copy
	 */
	public RetryPolicy withJitter(boolean jitter) {
		return new RetryPolicy(this.maxRetries, this.delay, this.backoff, this.maxDelay, jitter, this.retryOn,
				this.ignoreOn);
	}

	/**
	 * Returns a copy that retries only the given exceptions.
	 * @param types the exceptions, which replace {@link #retryOn()}; subclasses and
	 * causes match too
	 * @return the copy
	 */
	@SafeVarargs
	public final RetryPolicy withRetryOn(Class<? extends Throwable>... types) {
		return new RetryPolicy(this.maxRetries, this.delay, this.backoff, this.maxDelay, this.jitter, names(types),
				this.ignoreOn);
	}

	/**
	 * Returns a copy that never retries the given exceptions.
	 * @param types the exceptions, which replace {@link #ignoreOn()}; subclasses and
	 * causes match too
	 * @return the copy
	 */
	@SafeVarargs
	public final RetryPolicy withIgnoreOn(Class<? extends Throwable>... types) {
		return new RetryPolicy(this.maxRetries, this.delay, this.backoff, this.maxDelay, this.jitter, this.retryOn,
				names(types));
	}

	@SafeVarargs
	private static List<String> names(Class<? extends Throwable>... types) {
		List<String> names = new ArrayList<>();
		for (Class<? extends Throwable> type : types) {
			names.add(type.getName());
		}
		return names;
	}

}
