package io.chicory.internal.schedule;

import java.time.Duration;
import java.time.Instant;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

/**
 * Tests the scheduled times of a fixed-rate schedule.
 */
class IntervalScheduleTriggerTests {

	private static final Instant START = Instant.parse("2026-01-01T00:00:00.250Z");

	private final IntervalScheduleTrigger interval = new IntervalScheduleTrigger(Duration.ofSeconds(10));

	@Test
	void firstScheduledTimeComesAfterOneInterval() {
		assertThat(this.interval.first(START.plusNanos(999))).isEqualTo(START.plusSeconds(10));
	}

	@ParameterizedTest
	@CsvSource({ "0, 10", "9, 10", "10, 20", "86403, 86410" })
	void latenessDoesNotShiftTheScheduledTimes(long late, long next) {
		assertThat(this.interval.after(START, START.plusSeconds(late))).isEqualTo(START.plusSeconds(next));
	}

	@ParameterizedTest
	@ValueSource(strings = { "PT0S", "PT0.999S", "PT-5S", "P40000D" })
	void lengthOutOfRangeIsRefused(Duration length) {
		assertThatIllegalArgumentException().isThrownBy(() -> new IntervalScheduleTrigger(length))
			.withMessageContaining("between a second and 100 years");
	}

}
