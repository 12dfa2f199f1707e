package io.chicory.internal.schedule;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.support.Names;
import io.chicory.internal.support.ThrottledLog;

/**
 * Keeps the stored schedules of one application in line with its annotations, while two
 * versions of it may be running. An instance that starts puts its own in place. After
 * that it renews those that are still its own, and replaces or removes only what no
 * instance has renewed for a lease. So the versions do not fight, and the one that stays
 * wins.
 */
final class Reconciler {

	private static final int MOST_PASSES = 3;

	private final ThrottledLog log = new ThrottledLog(Reconciler.class);

	private final Timetable timetable;

	private final Declarations declarations;

	private final Duration lease;

	private final Set<String> placed = new HashSet<>();

	private final Attendance attendance;

	Reconciler(Timetable timetable, Declarations declarations, Duration lease) {
		this.timetable = timetable;
		this.declarations = declarations;
		this.lease = lease;
		// One missed turn is a break: what kept this instance away may have kept the
		// others.
		this.attendance = new Attendance(period().multipliedBy(3).dividedBy(2));
	}

	/** Returns how often to reconcile. */
	Duration period() {
		return this.lease.dividedBy(3);
	}

	void reconcile() {
		// A change that loses to a firing cannot wait for the next turn, or it might
		// lapse.
		List<String> unplaced = pass();
		for (int i = 1; i < MOST_PASSES && !unplaced.isEmpty(); i++) {
			unplaced = pass();
		}
		unplaced.forEach(this::warnIfTaken);
	}

	/** Returns the ids of the schedules that it tried to store, and could not. */
	private List<String> pass() {
		Timetable.Search stored = this.timetable.declaredBy(this.declarations.owner());
		Instant now = stored.now();
		// After an outage every declaration looks lapsed, so the living get a lease to
		// renew theirs.
		boolean steady = !this.attendance.since(now).plus(this.lease).isAfter(now);
		Predicate<Found> lapsed = (found) -> steady && !found.isDeclaredAt(now);
		Map<String, List<Found>> others = stored.found()
			.stream()
			.collect(Collectors.groupingBy(Found::id, HashMap::new, Collectors.toList()));
		List<String> unplaced = new ArrayList<>();
		this.declarations.plans().forEach((id, plan) -> {
			List<Found> copies = Objects.requireNonNullElse(others.remove(id), List.of());
			if (copies.size() > 1) {
				this.timetable.keepOne(id, this.declarations.owner(), plan.queue());
				unplaced.add(id);
			}
			else if (keep(id, plan, copies.isEmpty() ? null : copies.get(0), now, lapsed)) {
				this.placed.add(id);
			}
			else {
				unplaced.add(id);
			}
		});
		others.values().stream().flatMap(List::stream).filter(lapsed).forEach(this.timetable::cancel);
		return unplaced;
	}

	/** Stores or renews a schedule if it needs that, and tells whether all is well. */
	private boolean keep(String id, Plan plan, @Nullable Found found, Instant now, Predicate<Found> lapsed) {
		if (found != null) {
			boolean leave = found.has(plan) ? found.isDeclaredAt(now.plus(this.lease.multipliedBy(3).dividedBy(4)))
					: this.placed.contains(id) && !lapsed.test(found);
			if (leave) {
				return true;
			}
		}
		return this.timetable.put(id, this.declarations.owner(), found,
				Standing.of(plan, found, now).withDeclaration(now.plus(this.lease)));
	}

	private void warnIfTaken(String id) {
		if (this.timetable.find(id, "default").found().stream().anyMatch((found) -> found.entry().owner().isEmpty())) {
			this.log.warn("The @Recurring schedule " + Names.quote(id)
					+ " does not fire, as one made at run time has its id. Cancel that one.");
		}
	}

}
