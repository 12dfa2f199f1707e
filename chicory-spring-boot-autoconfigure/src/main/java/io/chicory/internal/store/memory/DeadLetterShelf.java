package io.chicory.internal.store.memory;

import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;
import io.chicory.admin.DeadLetter;
import io.chicory.internal.message.Failure;
import io.chicory.internal.store.Settlement;

/**
 * One queue's dead letters, oldest first. The queue's lock guards it.
 */
final class DeadLetterShelf {

	// Ids look like Redis's, and have one length so that they sort as text.
	private static final long FIRST_NUMBER = 1_000_000_000_000L;

	private final NavigableMap<String, Entry> entries = new TreeMap<>();

	private final Map<String, DeadLetter> byTask = new HashMap<>();

	private long number = FIRST_NUMBER;

	void add(String queue, Settlement.Bury bury, Instant now) {
		Failure failure = Failure.parse(bury.error(), bury.trace());
		DeadLetter letter = new DeadLetter(this.number++ + "-0", bury.taskId(), bury.taskName(), queue, now,
				bury.retries(), failure.type(), failure.message(), failure.trace(), bury.delivery().data());
		this.entries.put(letter.id(), new Entry(letter, bury.delivery().priority()));
		this.byTask.put(letter.taskId(), letter);
	}

	int size() {
		return this.entries.size();
	}

	@Nullable DeadLetter ofTask(String taskId) {
		return this.byTask.get(taskId);
	}

	Optional<DeadLetter> find(String id) {
		return Optional.ofNullable(ofTask(id)).or(() -> Optional.ofNullable(this.entries.get(id)).map(Entry::letter));
	}

	List<DeadLetter> list(@Nullable String after, int limit) {
		return this.entries.tailMap((after != null) ? after : "", false)
			.values()
			.stream()
			.limit(limit)
			.map(Entry::letter)
			.toList();
	}

	/** Removes a dead letter, and returns its priority if it was there. */
	@Nullable Priority remove(String id) {
		Entry entry = this.entries.remove(id);
		if (entry == null) {
			return null;
		}
		this.byTask.remove(entry.letter().taskId(), entry.letter());
		return entry.priority();
	}

	/**
	 * Removes the oldest until no more than so many remain, and returns them.
	 */
	List<DeadLetter> trimTo(long size) {
		List<DeadLetter> removed = list(null, (int) Math.max(0, this.entries.size() - size));
		removed.forEach((letter) -> remove(letter.id()));
		return removed;
	}

	private record Entry(DeadLetter letter, Priority priority) {
	}

}
