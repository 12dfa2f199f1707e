package io.chicory.internal.store.memory;

import java.util.Comparator;
import java.util.EnumMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;

/**
 * Holds the ready tasks of one in-memory queue that have neither a limit nor a fairness
 * key. Within a priority they share one {@link Turn}, as if they had one key. A released
 * task has had its turn, and needs no other. The queue's lock guards the tasks.
 */
final class UnkeyedTasks {

	private final NavigableSet<StoredTask> tasks = new TreeSet<>(
			Comparator.<StoredTask, Priority>comparing((task) -> task.priority)
				.thenComparing((task) -> !task.released)
				.thenComparingLong((task) -> task.sequence));

	/** The turn of each priority that has a task which is not a released one. */
	private final Map<Priority, Turn> turnByPriority = new EnumMap<>(Priority.class);

	private final Turn.Sequence turns;

	UnkeyedTasks(Turn.Sequence turns) {
		this.turns = turns;
	}

	int size() {
		return this.tasks.size();
	}

	Stream<StoredTask> stream() {
		return this.tasks.stream();
	}

	void add(StoredTask task) {
		this.tasks.add(task);
		if (!task.released) {
			this.turnByPriority.computeIfAbsent(task.priority, this.turns::next);
		}
	}

	void remove(StoredTask task) {
		if (this.tasks.remove(task) && !sharesTurn(this.tasks.lower(task), task.priority)
				&& !sharesTurn(this.tasks.higher(task), task.priority) && !task.released) {
			this.turnByPriority.remove(task.priority);
		}
	}

	private static boolean sharesTurn(@Nullable StoredTask task, Priority priority) {
		return task != null && task.priority == priority && !task.released;
	}

	/** Returns the turn of the first task, or {@code null} if there is no task. */
	@Nullable Turn firstTurn() {
		if (this.tasks.isEmpty()) {
			return null;
		}
		StoredTask first = this.tasks.first();
		return first.released ? Turn.first(first.priority) : this.turnByPriority.get(first.priority);
	}

	/** Removes the first task, and sends the rest of its priority to the back. */
	StoredTask takeFirst() {
		StoredTask first = this.tasks.first();
		remove(first);
		if (!first.released) {
			this.turnByPriority.computeIfPresent(first.priority, (priority, used) -> this.turns.next(priority));
		}
		return first;
	}

}
