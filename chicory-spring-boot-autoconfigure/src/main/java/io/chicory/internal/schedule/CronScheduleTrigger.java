package io.chicory.internal.schedule;

import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.zone.ZoneOffsetTransition;
import java.time.zone.ZoneRules;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

/**
 * Computes a schedule's scheduled times from a cron expression in a time zone, including
 * across daylight saving changes.
 * <p>
 * An expression that means "every so often" keeps its spacing when the clocks change. An
 * expression that names times of day fires once for each: at the end of the gap if the
 * time is skipped, and at its first occurrence if the time is repeated.
 */
final class CronScheduleTrigger implements ScheduleTrigger {

	private static final Instant NEVER = Instant.parse("9999-12-31T00:00:00Z");

	private final String expression;

	private final ZoneId zone;

	private final CronFields fields;

	/**
	 * Parses an expression.
	 * @throws IllegalArgumentException if the expression is invalid, or never fires
	 */
	CronScheduleTrigger(String expression, ZoneId zone) {
		this.fields = CronFields.parse(expression);
		this.expression = expression.strip();
		this.zone = zone;
	}

	String expression() {
		return this.expression;
	}

	ZoneId zone() {
		return this.zone;
	}

	@Override
	public Instant first(Instant start) {
		return this.fields.followsRealTime() ? nextInRealTime(start) : nextByWallClock(start);
	}

	@Override
	public Instant after(Instant scheduledTime, Instant time) {
		return first(time);
	}

	private Instant nextByWallClock(Instant time) {
		for (LocalDateTime local = this.fields
			.after(LocalDateTime.ofInstant(time, this.zone)); local != null; local = this.fields.after(local)) {
			ZoneOffsetTransition change = this.zone.getRules().getTransition(local);
			Instant scheduledTime = (change != null && change.isGap()) ? change.getInstant()
					: local.atZone(this.zone).toInstant();
			if (scheduledTime.isAfter(time)) {
				return scheduledTime;
			}
		}
		return NEVER;
	}

	// Searches from one change of the clocks to the next, since the offset is fixed in
	// between.
	private Instant nextInRealTime(Instant time) {
		ZoneRules rules = this.zone.getRules();
		Instant from = time.plusNanos(1);
		while (from.isBefore(NEVER)) {
			ZoneOffset offset = rules.getOffset(from);
			LocalDateTime local = this.fields.after(LocalDateTime.ofInstant(from.minusNanos(1), offset));
			ZoneOffsetTransition change = rules.nextTransition(from);
			if (local == null) {
				break;
			}
			if (change == null || local.toInstant(offset).isBefore(change.getInstant())) {
				return local.toInstant(offset);
			}
			from = change.getInstant();
		}
		return NEVER;
	}

	@Override
	public boolean equals(@Nullable Object other) {
		return other instanceof CronScheduleTrigger that && this.expression.equals(that.expression)
				&& this.zone.equals(that.zone);
	}

	@Override
	public int hashCode() {
		return Objects.hash(this.expression, this.zone);
	}

}
