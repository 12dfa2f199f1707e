package io.chicory.internal.schedule;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

import org.jspecify.annotations.Nullable;

/**
 * Keeps the stored schedules of one application in line with its annotations, while two
 * versions of it may be running. An instance that starts puts its own in place. After
 * that it renews those that are still its own, and replaces or removes only what no
 * instance has renewed for a lease. So the versions do not fight, and the one that stays
 * wins.
 */
final class Reconciler {

	private final Timetable timetable;

	private final Declarations declarations;

	private final Duration lease;

	private final Set<String> placed = new HashSet<>();

	private final Attendance attendance;

	Reconciler(Timetable timetable, Declarations declarations, Duration lease) {
		this.timetable = timetable;
		this.declarations = declarations;
		this.lease = lease;
		this.attendance = new Attendance(lease);
	}

	void reconcile() {
		Timetable.Search stored = this.timetable.declaredBy(this.declarations.owner());
		Instant now = stored.now();
		// After an outage every declaration looks lapsed, so the living get a lease to
		// renew theirs.
		boolean steady = !this.attendance.since(now).plus(this.lease).isAfter(now);
		Predicate<Found> lapsed = (found) -> steady && found.standing().isPresent() && !found.isDeclaredAt(now);
		List<Found> others = new ArrayList<>(stored.found());
		this.declarations.plans().forEach((id, plan) -> {
			Found found = others.stream()
				.filter((each) -> each.id().equals(id))
				.max(Comparator.comparing((each) -> each.has(plan)))
				.orElse(null);
			others.remove(found);
			boolean own = found != null && found.has(plan);
			if (found != null && own && found.isDeclaredAt(now.plus(this.lease.multipliedBy(3).dividedBy(4)))) {
				this.placed.add(id);
			}
			else if (found == null || own || !this.placed.contains(id) || lapsed.test(found)) {
				place(id, plan, found, now);
			}
		});
		others.stream().filter(lapsed).forEach(this.timetable::remove);
	}

	private void place(String id, Plan plan, @Nullable Found found, Instant now) {
		if (this.timetable.put(id, this.declarations.owner(), found,
				Standing.of(plan, found, now).withDeclaration(now.plus(this.lease)))) {
			this.placed.add(id);
		}
	}

}
