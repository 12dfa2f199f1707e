package io.chicory.internal.worker.execution;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

import io.chicory.RetryPolicy;
import io.chicory.internal.support.Durations;

/**
 * Applies a task's {@link RetryPolicy}: decides whether a failure is retried, and
 * calculates the backoff and jitter before the retry.
 */
final class Retries {

	private static final double JITTER = 0.25;

	// A chain of causes can be circular.
	private static final int MAX_CAUSE_DEPTH = 50;

	private Retries() {
	}

	/** Decides whether a task that has already used some retries gets another. */
	static Outcome afterFailure(Throwable cause, RetryPolicy policy, int retries, RandomGenerator random) {
		boolean retryable = (policy.retryOn().isEmpty() || matches(cause, policy.retryOn()))
				&& !matches(cause, policy.ignoreOn());
		return (retryable && retries < policy.maxRetries())
				? new Outcome.RetryLater(delay(policy, retries + 1, random), cause) : new Outcome.Failed(cause);
	}

	/** Returns the delay before a retry. The first retry has the number 1. */
	static Duration delay(RetryPolicy policy, int retry, RandomGenerator random) {
		double factor = switch (policy.backoff()) {
			case FIXED -> 1;
			case LINEAR -> retry;
			case EXPONENTIAL -> Math.pow(2, Math.min(retry - 1, 100));
		};
		double maxNanos = (double) policy.maxDelay().toNanos();
		// The cap applies before the jitter too, so that delays at the cap still vary.
		double nanos = Math.min((double) policy.delay().toNanos() * factor, maxNanos);
		if (policy.jitter()) {
			nanos *= random.nextDouble(1 - JITTER, 1 + JITTER);
		}
		return Durations.min(Duration.ofNanos(Math.round(nanos)), policy.maxDelay());
	}

	private static boolean matches(Throwable thrown, List<String> names) {
		return !names.isEmpty() && Stream.iterate(thrown, Objects::nonNull, Throwable::getCause)
			.limit(MAX_CAUSE_DEPTH)
			.flatMap((cause) -> Stream.<Class<?>>iterate(cause.getClass(), Objects::nonNull, Class::getSuperclass))
			.anyMatch((type) -> names.contains(type.getName()) || names.contains(type.getSimpleName())
					|| names.contains(type.getName().replace('$', '.')));
	}

}
