package io.chicory.internal.store;

import java.time.Duration;
import java.util.concurrent.Executor;

import org.junit.jupiter.api.Test;

import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests that a delayed request fails, and does not hang, when its executor rejects it.
 */
class FuturesTests {

	@Test
	void delayedRequestFailsIfNoThreadCanStartForIt() {
		Executor exhausted = (work) -> {
			throw new OutOfMemoryError("unable to create native thread");
		};
		assertThat(Futures.callAfter(Duration.ofMillis(1), exhausted, Futures::done)).failsWithin(TestTimeout.WAIT)
			.withThrowableThat()
			.withCauseInstanceOf(OutOfMemoryError.class);
	}

}
