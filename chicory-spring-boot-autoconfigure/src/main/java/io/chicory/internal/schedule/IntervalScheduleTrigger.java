package io.chicory.internal.schedule;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;

import io.chicory.internal.support.Durations;

/**
 * Computes a schedule's scheduled times at a fixed rate. A run that starts late does not
 * shift the later times.
 *
 * @param length the time between two scheduled times, in whole milliseconds
 */
record IntervalScheduleTrigger(Duration length) implements ScheduleTrigger {

	IntervalScheduleTrigger {
		if (length.toSeconds() < 1 || length.compareTo(Durations.MAX_DURATION) > 0) {
			throw new IllegalArgumentException("its interval must be between a second and 100 years, but is " + length);
		}
		length = length.truncatedTo(ChronoUnit.MILLIS);
	}

	@Override
	public Instant first(Instant start) {
		return start.plus(this.length).truncatedTo(ChronoUnit.MILLIS);
	}

	@Override
	public Instant after(Instant scheduledTime, Instant time) {
		long passed = Math.floorDiv(time.toEpochMilli() - scheduledTime.toEpochMilli(), this.length.toMillis());
		return scheduledTime.plus(this.length.multipliedBy(passed + 1));
	}

}
