package io.chicory.internal.worker.execution;

import java.io.EOFException;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import io.chicory.Backoff;
import io.chicory.RetryPolicy;
import io.chicory.internal.support.Durations;

import static org.assertj.core.api.Assertions.assertThat;

/** Checks which failures a retry policy retries, and after what delay. */
class RetriesTests {

	private static final RetryPolicy POLICY = RetryPolicy.defaults();

	private final Random random = new Random(1);

	@ParameterizedTest
	@CsvSource({ "FIXED, '[2, 2, 2, 2, 2]'", "LINEAR, '[2, 4, 6, 8, 10]'", "EXPONENTIAL, '[2, 4, 8, 16, 20]'" })
	void waitGrowsByTheBackoffUpToTheCap(Backoff backoff, String seconds) {
		RetryPolicy policy = POLICY.withBackoff(backoff)
			.withDelay(Duration.ofSeconds(2))
			.withMaxDelay(Duration.ofSeconds(20));
		assertThat(IntStream.rangeClosed(1, 5)
			.mapToObj((retry) -> Retries.delay(policy, retry, this.random).toSeconds())
			.toList()).hasToString(seconds);
	}

	@Test
	void jitterSpreadsOverAQuarterEitherWay() {
		LongSummaryStatistics millis = jittered(POLICY, 3);
		assertThat(millis.getMin()).isBetween(3_000L, 3_050L);
		assertThat(millis.getMax()).isBetween(4_950L, 5_000L);
	}

	@Test
	void waitsAtTheCapStillSpreadButNeverPassIt() {
		LongSummaryStatistics millis = jittered(POLICY, 40);
		assertThat(millis.getMin()).isBetween(225_000L, 230_000L);
		assertThat(millis.getMax()).isEqualTo(300_000L);
	}

	@Test
	void hugeRetryNumbersDoNotOverflow() {
		RetryPolicy policy = POLICY.withDelay(Duration.ofDays(1)).withMaxDelay(Durations.MAX_DURATION);
		assertThat(Retries.delay(policy, Integer.MAX_VALUE, this.random)).isEqualTo(Durations.MAX_DURATION);
		assertThat(Retries.delay(policy.withBackoff(Backoff.LINEAR), Integer.MAX_VALUE, this.random))
			.isEqualTo(Durations.MAX_DURATION);
		assertThat(Retries.delay(policy.withDelay(Duration.ZERO), Integer.MAX_VALUE, this.random)).isZero();
	}

	@Property(seed = "1", tries = 500)
	void waitIsWithinTheCapAndNeverShrinks(@ForAll Backoff backoff,
			@ForAll @LongRange(max = 3_153_600_000_000L) long delay,
			@ForAll @LongRange(max = 3_153_600_000_000L) long cap, @ForAll @IntRange(min = 2) int retry) {
		RetryPolicy policy = POLICY.withBackoff(backoff)
			.withDelay(Duration.ofMillis(delay))
			.withMaxDelay(Duration.ofMillis(cap));
		assertThat(Retries.delay(policy, retry, this.random)).isBetween(Retries.delay(policy, retry - 1, this.random),
				policy.maxDelay());
		assertThat(Retries.delay(policy.withJitter(true), retry, this.random)).isBetween(Duration.ZERO,
				policy.maxDelay());
	}

	@Test
	void failureIsFinalOnceTheRetriesAreSpent() {
		Throwable cause = new IOException();
		assertThat(Retries.afterFailure(cause, POLICY, 2, this.random))
			.isEqualTo(new Outcome.RetryLater(Duration.ofSeconds(4), cause));
		assertThat(Retries.afterFailure(cause, POLICY, 3, this.random)).isEqualTo(new Outcome.Failed(cause));
		assertThat(Retries.afterFailure(cause, POLICY, Integer.MAX_VALUE, this.random))
			.isEqualTo(new Outcome.Failed(cause));
		assertThat(isRetried(cause, POLICY.withMaxRetries(0))).isFalse();
	}

	@Test
	void retryOnMatchesSubclassesAndCausesAndNothingElse() {
		RetryPolicy policy = POLICY.withRetryOn(IOException.class);
		assertThat(isRetried(new EOFException(), policy)).isTrue();
		assertThat(isRetried(new RuntimeException(new Error(new EOFException())), policy)).isTrue();
		assertThat(isRetried(new Exception("java.io.IOException"), policy)).isFalse();
	}

	@Test
	void ignoreOnMatchesSubclassesAndCausesAndWins() {
		RetryPolicy policy = POLICY.withRetryOn(IOException.class).withIgnoreOn(IllegalArgumentException.class);
		assertThat(isRetried(new IOException(new NumberFormatException()), policy)).isFalse();
		assertThat(isRetried(new IOException(new IllegalStateException()), policy)).isTrue();
	}

	@ParameterizedTest
	@CsvSource({ "Flaky, true", "io.chicory.internal.worker.execution.RetriesTests$Flaky, true",
			"io.chicory.internal.worker.execution.RetriesTests.Flaky, true", "other.Flaky, false", "laky, false" })
	void exceptionsAreNamedSimplyOrInFull(String name, boolean matches) {
		RetryPolicy policy = new RetryPolicy(1, Duration.ZERO, Backoff.FIXED, Duration.ZERO, false, List.of(name),
				List.of());
		assertThat(isRetried(new Flaky(), policy)).isEqualTo(matches);
	}

	@Test
	void ringOfCausesIsSearchedAndLeft() {
		Throwable first = new IllegalStateException();
		first.initCause(new IOException(first));
		assertThat(isRetried(first, POLICY.withRetryOn(IOException.class))).isTrue();
		assertThat(isRetried(first, POLICY.withRetryOn(Flaky.class))).isFalse();
	}

	private LongSummaryStatistics jittered(RetryPolicy policy, int retry) {
		return LongStream.generate(() -> Retries.delay(policy.withJitter(true), retry, this.random).toMillis())
			.limit(1_000)
			.summaryStatistics();
	}

	private boolean isRetried(Throwable cause, RetryPolicy policy) {
		return Retries.afterFailure(cause, policy, 0, this.random) instanceof Outcome.RetryLater;
	}

	static class Flaky extends RuntimeException {

	}

}
