package io.chicory;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

import org.springframework.util.Assert;

/**
 * When a failed task runs again: {@code RetryPolicy.defaults().withMaxRetries(5)}.
 * Exceptions are held by name, so a policy can be stored with a call and applied by
 * another process.
 *
 * @param maxRetries how many attempts may follow the first
 * @param delay the wait before the first retry
 * @param backoff how the wait grows
 * @param maxDelay the longest wait, which also caps {@code delay}
 * @param jitter whether each wait varies at random by up to a quarter
 * @param retryOn simple or full names of the only exceptions that are retried; all are
 * when it is empty
 * @param ignoreOn simple or full names of exceptions that are never retried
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
	 * @param maxRetries how many attempts may follow the first
	 * @return the copy
	 */
	public RetryPolicy withMaxRetries(int maxRetries) {
		return new RetryPolicy(maxRetries, this.delay, this.backoff, this.maxDelay, this.jitter, this.retryOn,
				this.ignoreOn);
	}

	/**
	 * Returns a copy with another first wait.
	 * @param delay the wait before the first retry
	 * @return the copy
	 */
	public RetryPolicy withDelay(Duration delay) {
		return new RetryPolicy(this.maxRetries, delay, this.backoff, this.maxDelay, this.jitter, this.retryOn,
				this.ignoreOn);
	}

	/**
	 * Returns a copy with another backoff.
	 * @param backoff how the wait grows
	 * @return the copy
	 */
	public RetryPolicy withBackoff(Backoff backoff) {
		return new RetryPolicy(this.maxRetries, this.delay, backoff, this.maxDelay, this.jitter, this.retryOn,
				this.ignoreOn);
	}

	/**
	 * Returns a copy with another cap on the wait.
	 * @param maxDelay the longest wait
	 * @return the copy
	 */
	public RetryPolicy withMaxDelay(Duration maxDelay) {
		return new RetryPolicy(this.maxRetries, this.delay, this.backoff, maxDelay, this.jitter, this.retryOn,
				this.ignoreOn);
	}

	/**
	 * Returns a copy with jitter on or off.
	 * @param jitter whether each wait varies at random by up to a quarter
	 * @return the copy
	 */
	public RetryPolicy withJitter(boolean jitter) {
		return new RetryPolicy(this.maxRetries, this.delay, this.backoff, this.maxDelay, jitter, this.retryOn,
				this.ignoreOn);
	}

	/**
	 * Returns a copy with other exceptions to retry.
	 * @param types the only exceptions that are retried; subclasses and causes match
	 * @return the copy
	 */
	@SafeVarargs
	public final RetryPolicy withRetryOn(Class<? extends Throwable>... types) {
		return new RetryPolicy(this.maxRetries, this.delay, this.backoff, this.maxDelay, this.jitter, names(types),
				this.ignoreOn);
	}

	/**
	 * Returns a copy with other exceptions never to retry.
	 * @param types the exceptions; subclasses and causes match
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
