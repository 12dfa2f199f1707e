package io.chicory.internal.task;

import java.time.Duration;
import java.util.List;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import io.chicory.Backoff;
import io.chicory.RetryPolicy;

/**
 * Holds the parts of a retry policy that one {@code @Retry} annotation or one group of
 * properties sets. A {@code null} part is inherited from the policy to which these
 * settings are applied.
 *
 * @param maxRetries how many attempts may follow the first
 * @param delay the delay before the first retry
 * @param backoff how the delay grows
 * @param maxDelay the maximum delay
 * @param jitter whether delays are randomized
 * @param retryOn the class names of the only exceptions that are retried
 * @param ignoreOn the class names of the exceptions that are never retried
 */
public record RetrySettings(@Nullable Integer maxRetries, @Nullable Duration delay, @Nullable Backoff backoff,
		@Nullable Duration maxDelay, @Nullable Boolean jitter, @Nullable List<String> retryOn,
		@Nullable List<String> ignoreOn) {

	/**
	 * Returns the base policy, overridden by every part that is set here.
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
