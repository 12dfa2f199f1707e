package io.chicory.autoconfigure;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.convert.DurationUnit;

import io.chicory.Backoff;
import io.chicory.internal.support.Durations;
import io.chicory.internal.task.RetrySettings;

/**
 * The properties under {@code chicory.retry}, and under a task's {@code retry}.
 *
 * @param maxRetries How many attempts may follow the first.
 * @param delay Wait before the first retry.
 * @param backoff How the wait grows.
 * @param maxDelay Longest wait before a retry.
 * @param jitter Whether each wait varies at random by up to a quarter.
 * @param retryOn Simple or full class names of the only exceptions that are retried. By
 * default all are.
 * @param ignoreOn Simple or full class names of exceptions that are never retried.
 */
record RetryProperties(@Nullable Integer maxRetries, @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration delay,
		@Nullable Backoff backoff, @DurationUnit(ChronoUnit.SECONDS) @Nullable Duration maxDelay,
		@Nullable Boolean jitter, @Nullable List<String> retryOn, @Nullable List<String> ignoreOn) {

	RetrySettings toSettings(String prefix) {
		PropertyChecks.atLeast(prefix + ".max-retries", this.maxRetries, 0);
		PropertyChecks.between(prefix + ".delay", this.delay, Duration.ZERO, Durations.MAX_DURATION);
		PropertyChecks.between(prefix + ".max-delay", this.maxDelay, Duration.ZERO, Durations.MAX_DURATION);
		PropertyChecks.exceptions(prefix + ".retry-on", this.retryOn);
		PropertyChecks.exceptions(prefix + ".ignore-on", this.ignoreOn);
		return new RetrySettings(this.maxRetries, this.delay, this.backoff, this.maxDelay, this.jitter, this.retryOn,
				this.ignoreOn);
	}

}
