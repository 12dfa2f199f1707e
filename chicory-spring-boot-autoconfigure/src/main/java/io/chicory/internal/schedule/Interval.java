package io.chicory.internal.schedule;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;

import io.chicory.internal.support.Durations;

/**
 * Slots at a fixed rate, which a late run does not shift.
 *
 * @param length the time between them, in whole milliseconds
 */
record Interval(Duration length) implements Timing {

	Interval {
		if (length.toSeconds() < 1 || length.compareTo(Durations.LONGEST) > 0) {
			throw new IllegalArgumentException("its interval must be between a second and 100 years, but is " + length);
		}
		length = length.truncatedTo(ChronoUnit.MILLIS);
	}

	@Override
	public Instant first(Instant start) {
		return start.plus(this.length).truncatedTo(ChronoUnit.MILLIS);
	}

	@Override
	public Instant after(Instant slot, Instant time) {
		long passed = Math.floorDiv(time.toEpochMilli() - slot.toEpochMilli(), this.length.toMillis());
		return slot.plus(this.length.multipliedBy(passed + 1));
	}

}
