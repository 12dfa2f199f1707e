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
 * What a due schedule does now.
 *
 * @param slots those that fire
 * @param standing the schedule afterwards
 * @param due when to look at it again
 */
record Firing(List<Instant> slots, Standing standing, Instant due) {

	private static final int MOST_SLOTS = 100;

	// A slot that falls between one worker leaving and the next arriving is only late.
	private static final Duration GRACE = Duration.ofSeconds(1);

	// Whatever held it up, such as a full queue, a slot as late as this is missed.
	private static final Duration LATEST = Duration.ofMinutes(1);

	private static final Duration SHORTEST_WAIT = Duration.ofMillis(50);

	private static final Duration LONGEST_WAIT = Duration.ofSeconds(5);

	/**
	 * Decides.
	 * @param attendedSince since when this worker has watched the schedule without a
	 * break
	 * @param blocked whether the last run has not ended, and runs must not overlap
	 */
	static Firing of(Standing standing, Instant now, Instant attendedSince, boolean blocked) {
		Plan plan = standing.plan();
		Instant slot = standing.next();
		if (slot.isAfter(now)) {
			return new Firing(List.of(), standing, slot);
		}
		Instant missedUpTo = standing.missedUpTo();
		if (slot.isAfter(missedUpTo)
				&& (slot.isBefore(attendedSince.minus(GRACE)) || slot.isBefore(now.minus(LATEST)))) {
			missedUpTo = now;
		}
		boolean missed = !slot.isAfter(missedUpTo);
		List<Instant> one = blocked ? List.of() : List.of(slot);
		if (missed && plan.missed() != Missed.RUN_ALL) {
			return advance((plan.missed() == Missed.RUN_ONCE) ? one : List.of(), standing, missedUpTo, missedUpTo);
		}
		if (plan.overlap() == Overlap.ALLOW) {
			List<Instant> slots = Stream
				.iterate(slot, (each) -> !each.isAfter(now), (each) -> plan.timing().after(each, each))
				.limit(Math.max(1, Math.min(MOST_SLOTS, Broker.MAX_BATCH_BYTES / plan.message().length())))
				.toList();
			return advance(slots, standing, slots.get(slots.size() - 1), missedUpTo);
		}
		if (missed && blocked) {
			Duration running = Duration.between(Objects.requireNonNull(standing.last()).at(), now);
			return new Firing(List.of(), standing.withNext(slot, missedUpTo),
					now.plus(Durations.min(Durations.max(running.dividedBy(4), SHORTEST_WAIT), LONGEST_WAIT)));
		}
		return advance(one, standing, missed ? slot : now, missedUpTo);
	}

	/** Returns the same decision for its first slot alone, with the others still due. */
	Firing firstOnly() {
		Instant second = this.slots.get(1);
		return new Firing(this.slots.subList(0, 1), this.standing.withNext(second, this.standing.missedUpTo()), second);
	}

	private static Firing advance(List<Instant> slots, Standing standing, Instant past, Instant missedUpTo) {
		Instant next = standing.plan().timing().after(standing.next(), past);
		return new Firing(slots, standing.withNext(next, missedUpTo), next);
	}

}
