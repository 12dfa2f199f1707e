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
 * Binds a retry policy from properties: the defaults under {@code chicory.retry}, or one
 * task's policy under {@code chicory.tasks[name].retry}.
 *
 * @param maxRetries Maximum number of retries after the first attempt.
 * @param delay Delay before the first retry.
 * @param backoff How the delay grows from one retry to the next.
 * @param maxDelay Maximum delay before any retry.
 * @param jitter Whether each delay varies at random by up to 25% either way.
 * @param retryOn Simple or full class names of the only exceptions that are retried. By
 * default every exception is retried.
 * @param ignoreOn Simple or full class names of exceptions that are never retried, even
 * where retry-on matches.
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
