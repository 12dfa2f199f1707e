package io.chicory.internal.testkit;

import java.time.Clock;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;

/**
 * Gives a test's application a time that stands still until the test kit sets it. A copy
 * made by {@link #withZone} shares the same time.
 */
public final class ManualClock extends Clock {

	private final AtomicReference<Instant> now;

	private final ZoneId zone;

	public ManualClock(ZonedDateTime start) {
		this(new AtomicReference<>(start.toInstant()), start.getZone());
	}

	private ManualClock(AtomicReference<Instant> now, ZoneId zone) {
		this.now = now;
		this.zone = zone;
	}

	void set(Instant time) {
		this.now.set(time);
	}

	@Override
	public Instant instant() {
		return Objects.requireNonNull(this.now.get());
	}

	@Override
	public ZoneId getZone() {
		return this.zone;
	}

	@Override
	public Clock withZone(ZoneId other) {
		return new ManualClock(this.now, other);
	}

	@Override
	public String toString() {
		return "ManualClock[" + instant().atZone(this.zone) + "]";
	}

}
