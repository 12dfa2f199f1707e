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
final class ScheduleReconciler {

	private static final int MAX_PASSES = 3;

	private final ThrottledLog log = new ThrottledLog(ScheduleReconciler.class);

	private final ScheduleRepository repository;

	private final DeclaredSchedules declaredSchedules;

	private final Duration lease;

	private final Set<String> storedIds = new HashSet<>();

	private final PollingContinuity continuity;

	ScheduleReconciler(ScheduleRepository repository, DeclaredSchedules declaredSchedules, Duration lease) {
		this.repository = repository;
		this.declaredSchedules = declaredSchedules;
		this.lease = lease;
		// One missed turn is a break: what kept this instance away may have kept the
		// others.
		this.continuity = new PollingContinuity(period().multipliedBy(3).dividedBy(2));
	}

	/** Returns how often to reconcile. */
	Duration period() {
		return this.lease.dividedBy(3);
	}

	void reconcile() {
		// A change that loses to a firing cannot wait for the next turn, or it might
		// lapse.
		List<String> conflicts = reconcileOnce();
		for (int i = 1; i < MAX_PASSES && !conflicts.isEmpty(); i++) {
			conflicts = reconcileOnce();
		}
		conflicts.forEach(this::warnIfTaken);
	}

	/** Returns the ids of the schedules that it tried to store, and could not. */
	private List<String> reconcileOnce() {
		ScheduleRepository.ScheduleMatches matches = this.repository.declaredBy(this.declaredSchedules.owner());
		Instant now = matches.now();
		// After an outage every declaration looks lapsed, so the living get a lease to
		// renew theirs.
		boolean mayExpire = !this.continuity.recordPoll(now).plus(this.lease).isAfter(now);
		Predicate<StoredSchedule> expired = (stored) -> mayExpire && !stored.isDeclaredAt(now);
		Map<String, List<StoredSchedule>> others = matches.schedules()
			.stream()
			.collect(Collectors.groupingBy(StoredSchedule::id, HashMap::new, Collectors.toList()));
		List<String> conflicts = new ArrayList<>();
		this.declaredSchedules.definitions().forEach((id, definition) -> {
			List<StoredSchedule> copies = Objects.requireNonNullElse(others.remove(id), List.of());
			if (copies.size() > 1) {
				this.repository.removeDuplicates(id, this.declaredSchedules.owner(), definition.queue());
				conflicts.add(id);
			}
			else if (storeOrRenew(id, definition, copies.isEmpty() ? null : copies.get(0), now, expired)) {
				this.storedIds.add(id);
			}
			else {
				conflicts.add(id);
			}
		});
		others.values().stream().flatMap(List::stream).filter(expired).forEach(this.repository::cancel);
		return conflicts;
	}

	/** Stores or renews a schedule if it needs that, and tells whether all is well. */
	private boolean storeOrRenew(String id, ScheduleDefinition definition, @Nullable StoredSchedule stored, Instant now,
			Predicate<StoredSchedule> expired) {
		if (stored != null) {
			boolean leaveAsIs = stored.hasDefinition(definition)
					? stored.isDeclaredAt(now.plus(this.lease.multipliedBy(3).dividedBy(4)))
					: this.storedIds.contains(id) && !expired.test(stored);
			if (leaveAsIs) {
				return true;
			}
		}
		return this.repository.put(id, this.declaredSchedules.owner(), stored,
				ScheduleState.of(definition, stored, now).withDeclaredUntil(now.plus(this.lease)));
	}

	private void warnIfTaken(String id) {
		if (this.repository.find(id, "default")
			.schedules()
			.stream()
			.anyMatch((stored) -> stored.entry().owner().isEmpty())) {
			this.log.warn("The @Recurring schedule " + Names.quote(id)
					+ " does not fire, as one made at run time has its id. Cancel that one.");
		}
	}

}
