package io.chicory.internal.schedule;

import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

import io.chicory.internal.store.Broker;
import io.chicory.internal.store.ScheduleStore;
import io.chicory.internal.support.Durations;
import io.chicory.internal.telemetry.Telemetry;

/** Fires schedules when it is told to, for a test that stops its clock at every slot. */
public final class ManualScheduler {

	private final Timetable timetable;

	private final Declarations declarations;

	private final Scheduler scheduler;

	public ManualScheduler(Broker broker, Declarations declarations, Telemetry telemetry) {
		this.timetable = new Timetable(broker, telemetry);
		this.declarations = declarations;
		this.scheduler = new Scheduler(this.timetable, declarations);
	}

	/** Stores the application's own schedules, on a lease that needs no renewal. */
	public void declare() {
		new Reconciler(this.timetable, this.declarations, Durations.LONGEST).reconcile();
	}

	/** Fires what is due for a worker of these queues, and tells whether anything was. */
	public boolean fireDue(List<String> queues) {
		List<Found> due = this.scheduler.withDeclared(queues)
			.stream()
			.flatMap((queue) -> Found.in(queue, due(queue).page()).stream())
			.filter(this.scheduler::mayFire)
			.sorted(Comparator.comparing(Found::id))
			.toList();
		boolean fired = false;
		for (Found found : due) {
			// It has never been away, so it has missed nothing.
			fired |= this.scheduler.attempt(() -> this.scheduler.fire(found, Instant.EPOCH));
		}
		return fired;
	}

	/** Returns when a schedule is next due for a worker of these queues. */
	public Optional<Instant> nextDue(List<String> queues) {
		return this.scheduler.withDeclared(queues)
			.stream()
			.flatMap((queue) -> Optional.ofNullable(due(queue).next()).stream())
			.min(Comparator.naturalOrder());
	}

	private ScheduleStore.Due due(String queue) {
		return this.timetable.due(queue, this.declarations.owner());
	}

}
