package io.chicory.internal.task;

import java.time.Duration;
import java.util.List;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import io.chicory.Backoff;
import io.chicory.RetryPolicy;

/**
 * The parts of a retry policy that one annotation or one group of properties sets.
 *
 * @param maxRetries how many attempts may follow the first
 * @param delay the wait before the first retry
 * @param backoff how the wait grows
 * @param maxDelay the longest wait
 * @param jitter whether waits vary
 * @param retryOn the only exceptions that are retried
 * @param ignoreOn the exceptions that are never retried
 */
public record RetrySettings(@Nullable Integer maxRetries, @Nullable Duration delay, @Nullable Backoff backoff,
		@Nullable Duration maxDelay, @Nullable Boolean jitter, @Nullable List<String> retryOn,
		@Nullable List<String> ignoreOn) {

	/**
	 * Fills what is unset from another policy.
	 * @throws IllegalArgumentException if a value is out of range
	 */
	public RetryPolicy applyTo(RetryPolicy base) {
		return new RetryPolicy(Objects.requireNonNullElse(this.maxRetries, base.maxRetries()),
				Objects.requireNonNullElse(this.delay, base.delay()),
				Objects.requireNonNullElse(this.backoff, base.backoff()),
				Objects.requireNonNullElse(this.maxDelay, base.maxDelay()),
				Objects.requireNonNullElse(this.jitter, base.jitter()),
				Objects.requireNonNullElse(this.retryOn, base.retryOn()),
				Objects.requireNonNullElse(this.ignoreOn, base.ignoreOn()));
	}

}
