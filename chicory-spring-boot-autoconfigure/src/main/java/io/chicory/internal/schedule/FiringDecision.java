package io.chicory.internal.schedule;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

import io.chicory.Missed;
import io.chicory.Overlap;
import io.chicory.internal.store.Broker;
import io.chicory.internal.support.Durations;

/**
 * Decides which runs a due schedule enqueues now, by applying the schedule's policies for
 * missed and overlapping runs. The decision is a plain value, which the {@link Scheduler}
 * then stores.
 *
 * @param scheduledTimes the scheduled times for which a run is enqueued
 * @param state the schedule's state afterwards
 * @param due when a worker should next look at the schedule
 */
record FiringDecision(List<Instant> scheduledTimes, ScheduleState state, Instant due) {

	private static final int MAX_RUNS_PER_FIRING = 100;

	// A scheduled time that falls in the moment between one worker stopping and the next
	// starting counts as late, not as missed.
	private static final Duration GRACE = Duration.ofSeconds(1);

	// A scheduled time that is later than this counts as missed, whatever delayed it (a
	// full queue, for example).
	private static final Duration MAX_LATENESS = Duration.ofMinutes(1);

	private static final Duration MIN_BACKOFF = Duration.ofMillis(50);

	private static final Duration MAX_BACKOFF = Duration.ofSeconds(5);

	/**
	 * Decides what a schedule does at this time.
	 * @param pollingSince since when this worker has polled the schedule's queue without
	 * a gap
	 * @param wouldOverlap whether the last run has not ended, and runs must not overlap
	 */
	static FiringDecision of(ScheduleState state, Instant now, Instant pollingSince, boolean wouldOverlap) {
		ScheduleDefinition definition = state.definition();
		Instant scheduledTime = state.next();
		if (scheduledTime.isAfter(now)) {
			return new FiringDecision(List.of(), state, scheduledTime);
		}
		Instant missedUpTo = state.missedUpTo();
		if (scheduledTime.isAfter(missedUpTo) && (scheduledTime.isBefore(pollingSince.minus(GRACE))
				|| scheduledTime.isBefore(now.minus(MAX_LATENESS)))) {
			missedUpTo = now;
		}
		boolean missed = !scheduledTime.isAfter(missedUpTo);
		List<Instant> singleRun = wouldOverlap ? List.of() : List.of(scheduledTime);
		if (missed && definition.missed() != Missed.RUN_ALL) {
			return advance((definition.missed() == Missed.RUN_ONCE) ? singleRun : List.of(), state, missedUpTo,
					missedUpTo);
		}
		if (definition.overlap() == Overlap.ALLOW) {
			List<Instant> scheduledTimes = Stream
				.iterate(scheduledTime, (each) -> !each.isAfter(now), (each) -> definition.trigger().after(each, each))
				.limit(Math.max(1,
						Math.min(MAX_RUNS_PER_FIRING, Broker.MAX_BATCH_BYTES / definition.message().length())))
				.toList();
			return advance(scheduledTimes, state, scheduledTimes.get(scheduledTimes.size() - 1), missedUpTo);
		}
		if (missed && wouldOverlap) {
			// Every missed run must be made up, one at a time. So the scheduled time
			// stays due, and is checked again with a backoff.
			Duration running = Duration.between(Objects.requireNonNull(state.lastRun()).at(), now);
			return new FiringDecision(List.of(), state.withNext(scheduledTime, missedUpTo),
					now.plus(Durations.min(Durations.max(running.dividedBy(4), MIN_BACKOFF), MAX_BACKOFF)));
		}
		return advance(singleRun, state, missed ? scheduledTime : now, missedUpTo);
	}

	/**
	 * Returns this decision for its first scheduled time alone, and leaves the other
	 * scheduled times due.
	 */
	FiringDecision firstOnly() {
		Instant second = this.scheduledTimes.get(1);
		return new FiringDecision(this.scheduledTimes.subList(0, 1),
				this.state.withNext(second, this.state.missedUpTo()), second);
	}

	private static FiringDecision advance(List<Instant> scheduledTimes, ScheduleState state, Instant past,
			Instant missedUpTo) {
		Instant next = state.definition().trigger().after(state.next(), past);
		return new FiringDecision(scheduledTimes, state.withNext(next, missedUpTo), next);
	}

}
