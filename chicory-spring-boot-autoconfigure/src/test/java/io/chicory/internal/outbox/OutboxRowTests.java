package io.chicory.internal.outbox;

import java.time.Duration;
import java.time.Instant;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.NullSource;
import org.junit.jupiter.params.provider.ValueSource;

import io.chicory.Priority;
import io.chicory.internal.client.EncodedCall;
import io.chicory.internal.client.ResultDecoder;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.UniqueKey;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Checks that a call that the relay rebuilds from its row means what the original did.
 */
class OutboxRowTests {

	@ParameterizedTest
	@NullSource
	@ValueSource(strings = "running task")
	void uniqueCallKeepsTheTaskThatMadeIt(String callerId) {
		UniqueKey key = new UniqueKey("digest", false, callerId);
		NewTask task = new NewTask("id", false, Priority.NORMAL, Duration.ZERO, null, new byte[0], key, null, "token");
		OutboxRow row = OutboxRow
			.of(new EncodedCall("feed", "default", task, new ResultDecoder(Object.class, false, false)));
		assertThat(row.toCall().orElseThrow().task().uniqueKey()).isEqualTo(key);
	}

	@Test
	void timeInTheOutboxCountsAgainstTheExpiryUnlessTheCallHasAnEta() {
		assertThat(expiryAfterAnHour(null)).isBetween(Duration.ofMinutes(-51), Duration.ofMinutes(-50));
		assertThat(expiryAfterAnHour(Instant.now())).isEqualTo(Duration.ofMinutes(10));
	}

	private static Duration expiryAfterAnHour(Instant eta) {
		NewTask task = new NewTask("id", false, Priority.NORMAL, Duration.ZERO, eta, new byte[0], null, null, "token")
			.withExpiry(Duration.ofMinutes(10));
		String options = OutboxRow
			.of(new EncodedCall("code", "default", task, new ResultDecoder(Object.class, false, false)))
			.options();
		assertThat(options).as("a row that the first release leaves alone").startsWith("{\"v\":2,");
		String aged = options.replaceFirst("(written_at\":\")[^\"]+", "$1" + Instant.now().minusSeconds(3_600));
		return new OutboxRow(1, "token", "id", "default", aged, task.data()).toCall().orElseThrow().task().expiry();
	}

}
