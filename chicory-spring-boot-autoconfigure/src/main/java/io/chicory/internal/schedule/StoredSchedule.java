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
 * @param state what that says, unless it is damaged or of a newer format
 * @param readAt the moment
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
