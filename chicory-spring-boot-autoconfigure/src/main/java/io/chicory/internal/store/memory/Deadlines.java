package io.chicory.internal.store.memory;

import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

/**
 * Holds the deadlines of an in-memory queue's tasks that have an expiry and have not yet
 * started. The queue's lock guards the deadlines.
 */
final class Deadlines {

	private final Map<String, Deadline> byId = new HashMap<>();

	private final NavigableSet<Deadline> soonestFirst = new TreeSet<>(
			Comparator.comparing(Deadline::at).thenComparing(Deadline::id));

	/** Gives a new task its deadline, if it has an expiry. */
	void add(String id, Instant due, @Nullable Duration expiry) {
		if (expiry != null) {
			put(new Deadline(id, due.plus(expiry)));
		}
	}

	/** Moves a task's deadline, if it has one. */
	void shift(String id, Duration by) {
		Deadline deadline = this.byId.get(id);
		if (deadline != null) {
			put(new Deadline(id, deadline.at().plus(by)));
		}
	}

	private void put(Deadline deadline) {
		remove(deadline.id());
		this.byId.put(deadline.id(), deadline);
		this.soonestFirst.add(deadline);
	}

	void remove(String id) {
		Deadline deadline = this.byId.remove(id);
		if (deadline != null) {
			this.soonestFirst.remove(deadline);
		}
	}

	boolean isOverdue(String id, Instant now) {
		Deadline deadline = this.byId.get(id);
		return deadline != null && !deadline.at().isAfter(now);
	}

	boolean anyOverdue(Instant now) {
		return first().filter((first) -> !first.isAfter(now)).isPresent();
	}

	Stream<String> overdue(Instant now) {
		return this.soonestFirst.stream().takeWhile((deadline) -> !deadline.at().isAfter(now)).map(Deadline::id);
	}

	Optional<Instant> first() {
		return this.soonestFirst.isEmpty() ? Optional.empty() : Optional.of(this.soonestFirst.first().at());
	}

	private record Deadline(String id, Instant at) {
	}

}
