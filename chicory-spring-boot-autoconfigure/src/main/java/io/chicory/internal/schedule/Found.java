package io.chicory.internal.schedule;

import java.time.Instant;
import java.util.List;
import java.util.Optional;

import io.chicory.ChicoryException;
import io.chicory.Schedule;
import io.chicory.internal.store.ScheduleStore;
import io.chicory.internal.support.Names;

/**
 * A stored schedule, as it was at one moment.
 *
 * @param queue where it is
 * @param entry its stored form
 * @param standing what that says, unless it is damaged or of a newer format
 * @param now the moment
 */
record Found(String queue, ScheduleStore.Entry entry, Optional<Standing> standing, Instant now) {

	static List<Found> in(String queue, ScheduleStore.Page page) {
		return page.entries()
			.stream()
			.map((entry) -> new Found(queue, entry, StandingJson.read(queue, entry.data()), page.now()))
			.toList();
	}

	String id() {
		return this.entry.id();
	}

	boolean has(Plan plan) {
		return this.standing.filter((present) -> present.plan().equals(plan)).isPresent();
	}

	boolean isDeclaredAt(Instant time) {
		return this.standing.map(Standing::declaredUntil)
			.orElseGet(() -> StandingJson.declaredUntil(this.entry.data()))
			.isAfter(time);
	}

	Standing required() {
		return this.standing.orElseThrow(() -> new ChicoryException("Schedule " + Names.quote(id())
				+ " is damaged, or of a newer format. Register it again, or cancel it."));
	}

	Optional<Schedule> describe() {
		return this.standing.map((present) -> present.describe(id(), this.entry.owner()));
	}

}
