package io.chicory.internal.schedule;

import java.time.Instant;
import java.util.List;
import java.util.Optional;

import io.chicory.ChicoryException;
import io.chicory.Schedule;
import io.chicory.internal.store.ScheduleStore;
import io.chicory.internal.support.Names;

/**
 * Holds a schedule as it was read from the broker: the raw entry, which a compare-and-set
 * needs, and the state that was parsed from it.
 *
 * @param queue the queue in which the schedule is stored
 * @param entry the raw entry
 * @param state the parsed state; empty if the entry is damaged or has a newer format
 * @param readAt the broker's time at the read
 */
record StoredSchedule(String queue, ScheduleStore.ScheduleEntry entry, Optional<ScheduleState> state, Instant readAt) {

	static List<StoredSchedule> fromPage(String queue, ScheduleStore.SchedulePage page) {
		return page.entries()
			.stream()
			.map((entry) -> new StoredSchedule(queue, entry, ScheduleStateJson.read(queue, entry.data()), page.now()))
			.toList();
	}

	String id() {
		return this.entry.id();
	}

	boolean hasDefinition(ScheduleDefinition definition) {
		return this.state.filter((present) -> present.definition().equals(definition)).isPresent();
	}

	boolean isDeclaredAt(Instant time) {
		return this.state.map(ScheduleState::declaredUntil)
			.orElseGet(() -> ScheduleStateJson.declaredUntil(this.entry.data()))
			.isAfter(time);
	}

	ScheduleState requiredState() {
		return this.state.orElseThrow(() -> new ChicoryException("Schedule " + Names.quote(id())
				+ " is damaged, or of a newer format. Register it again, or cancel it."));
	}

	Optional<Schedule> describe() {
		return this.state.map((present) -> present.describe(id(), this.entry.owner()));
	}

}
