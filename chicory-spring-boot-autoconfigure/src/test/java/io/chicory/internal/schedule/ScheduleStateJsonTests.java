package io.chicory.internal.schedule;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import io.chicory.Missed;
import io.chicory.Overlap;
import io.chicory.Priority;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.PermitRequest;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests that a schedule's stored JSON is read back whole, and that damage is detected.
 */
class ScheduleStateJsonTests {

	private static final Instant NOW = Instant.parse("2026-01-01T00:00:00.123456Z");

	private static final String MESSAGE = "{\"id\":\"-\",\"name\":\"t\",\"args\":[\"\\\"Grüße\\n\uD83C\uDF3C\"]}";

	private static final ScheduleState FULL = new ScheduleState(
			new ScheduleDefinition(new CronScheduleTrigger("30 2 * * mon", ZoneId.of("Europe/Berlin")), Overlap.ALLOW,
					Missed.RUN_ALL, "t", "q", Priority.HIGH, MESSAGE,
					new PermitRequest(new Limit("llm", 5, 900, Duration.ofNanos(1_500_000), 2), "tenant", 7)),
			true, NOW, NOW.plusSeconds(1), NOW.plusSeconds(2),
			new ScheduleState.LastRun("id", "other", NOW.plusSeconds(3)));

	private static byte[] changed(String from, String to) {
		String json = new String(ScheduleStateJson.write(FULL), StandardCharsets.UTF_8);
		assertThat(json).contains(from);
		return json.replace(from, to).getBytes(StandardCharsets.UTF_8);
	}

	@Test
	void everyFieldIsReadBack() {
		ScheduleState bare = ScheduleState
			.of(new ScheduleDefinition(new IntervalScheduleTrigger(Duration.ofMillis(1_500)), Overlap.SKIP, Missed.SKIP,
					"t", "q", Priority.LOW, MESSAGE, null), null, NOW);
		assertThat(ScheduleStateJson.read("q", ScheduleStateJson.write(FULL))).contains(FULL);
		assertThat(ScheduleStateJson.read("q", ScheduleStateJson.write(bare))).contains(bare);
	}

	@ParameterizedTest
	@ValueSource(strings = { "", "null", "[]", "{}", "{\"v\":1", "{\"v\":\"one\"}" })
	void whatIsNoScheduleIsUnreadable(String text) {
		byte[] data = text.getBytes(StandardCharsets.UTF_8);
		assertThat(ScheduleStateJson.read("q", data)).isEmpty();
		assertThat(ScheduleStateJson.declaredUntil(data)).isEqualTo(Instant.EPOCH);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			Europe/Berlin | Mars/Olympus
			30 2          | 99 2
			ALLOW         | REPLACE
			"next":"      | "next":"x
			"message":"   | "message":"x
			"task"        | "job"
			"v":1         | "v":3
			""")
	void damagedOrNewerScheduleStillSaysHowLongItIsDeclared(String from, String to) {
		assertThat(ScheduleStateJson.read("q", changed(from, to))).isEmpty();
		assertThat(ScheduleStateJson.declaredUntil(changed(from, to))).isEqualTo(FULL.declaredUntil());
	}

	@Test
	void onlyAScheduleWithAnExpiryHasAFormatThatTheFirstReleaseDoesNotFire() {
		ScheduleState expiring = ScheduleState
			.of(new ScheduleDefinition(new IntervalScheduleTrigger(Duration.ofHours(1)), Overlap.SKIP, Missed.SKIP, "t",
					"q", Priority.LOW, "{\"id\":\"-\",\"name\":\"t\",\"expiry\":1.5}", null), null, NOW);

		assertThat(ScheduleStateJson.write(FULL)).asString().startsWith("{\"v\":1,");
		assertThat(ScheduleStateJson.write(expiring)).asString().startsWith("{\"v\":2,");
		assertThat(ScheduleStateJson.read("q", ScheduleStateJson.write(expiring))).contains(expiring);
	}

}
