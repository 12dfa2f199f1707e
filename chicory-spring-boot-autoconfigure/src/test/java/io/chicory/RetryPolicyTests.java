package io.chicory;

import java.io.EOFException;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

/**
 * Tests the defaults, the copy methods and the validation of {@link RetryPolicy}.
 */
class RetryPolicyTests {

	private static final RetryPolicy DEFAULTS = RetryPolicy.defaults();

	@Test
	void defaultsAreThreeExponentialRetriesFromOneSecond() {
		assertThat(DEFAULTS).isEqualTo(new RetryPolicy(3, Duration.ofSeconds(1), Backoff.EXPONENTIAL,
				Duration.ofSeconds(300), false, List.of(), List.of()));
	}

	@Test
	void eachChangeKeepsTheOthersInEitherOrder() {
		Duration delay = Duration.ofMillis(5);
		Duration cap = Duration.ofMinutes(1);
		RetryPolicy expected = new RetryPolicy(7, delay, Backoff.LINEAR, cap, true, List.of("java.io.IOException"),
				List.of("java.io.EOFException"));
		assertThat(DEFAULTS.withMaxRetries(7)
			.withDelay(delay)
			.withBackoff(Backoff.LINEAR)
			.withMaxDelay(cap)
			.withJitter(true)
			.withRetryOn(IOException.class)
			.withIgnoreOn(EOFException.class)).isEqualTo(expected);
		assertThat(DEFAULTS.withIgnoreOn(EOFException.class)
			.withRetryOn(IOException.class)
			.withJitter(true)
			.withMaxDelay(cap)
			.withBackoff(Backoff.LINEAR)
			.withDelay(delay)
			.withMaxRetries(7)).isEqualTo(expected);
	}

	@Test
	void badValueIsRefusedByName() {
		assertThatIllegalArgumentException().isThrownBy(() -> DEFAULTS.withMaxRetries(-1))
			.withMessage("maxRetries must be 0 or more, but is -1");
		assertThatIllegalArgumentException().isThrownBy(() -> DEFAULTS.withDelay(Duration.ofNanos(-1)))
			.withMessageStartingWith("delay must be between");
		assertThatIllegalArgumentException().isThrownBy(() -> DEFAULTS.withMaxDelay(Duration.ofDays(36_501)))
			.withMessageStartingWith("maxDelay must be between");
		assertThatIllegalArgumentException().isThrownBy(() -> DEFAULTS.withBackoff(null))
			.withMessage("backoff must not be null");
		assertThatIllegalArgumentException().isThrownBy(() -> retryingOn(List.of("IO Exception")))
			.withMessageContainingAll("retryOn", "'IO Exception'");
	}

	@Test
	void laterChangesToTheGivenListDoNotReachThePolicy() {
		List<String> names = new ArrayList<>(List.of("IOException"));
		RetryPolicy policy = retryingOn(names);
		names.clear();
		assertThat(policy.retryOn()).isUnmodifiable().containsExactly("IOException");
	}

	private static RetryPolicy retryingOn(List<String> names) {
		return new RetryPolicy(0, Duration.ZERO, Backoff.FIXED, Duration.ZERO, false, names, List.of());
	}

}
