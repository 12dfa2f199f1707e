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
import io.chicory.internal.message.StoredError;
import io.chicory.internal.store.Settlement;

/**
 * One queue's dead letters, oldest first. The queue's lock guards it.
 */
final class DeadLetterList {

	// Ids look like Redis's, and have one length so that they sort as text.
	private static final long FIRST_NUMBER = 1_000_000_000_000L;

	private final NavigableMap<String, StoredDeadLetter> entries = new TreeMap<>();

	private final Map<String, DeadLetter> byTaskId = new HashMap<>();

	private long nextNumber = FIRST_NUMBER;

	void add(String queue, Settlement.DeadLetter settlement, Instant now) {
		StoredError error = StoredError.parse(settlement.error(), settlement.trace());
		DeadLetter deadLetter = new DeadLetter(this.nextNumber++ + "-0", settlement.taskId(), settlement.taskName(),
				queue, now, settlement.retries(), error.type(), error.message(), error.trace(),
				settlement.delivery().data());
		this.entries.put(deadLetter.id(), new StoredDeadLetter(deadLetter, settlement.delivery().priority()));
		this.byTaskId.put(deadLetter.taskId(), deadLetter);
	}

	int size() {
		return this.entries.size();
	}

	@Nullable DeadLetter findByTaskId(String taskId) {
		return this.byTaskId.get(taskId);
	}

	Optional<DeadLetter> find(String id) {
		return Optional.ofNullable(findByTaskId(id))
			.or(() -> Optional.ofNullable(this.entries.get(id)).map(StoredDeadLetter::deadLetter));
	}

	List<DeadLetter> list(@Nullable String after, int pageSize) {
		return this.entries.tailMap((after != null) ? after : "", false)
			.values()
			.stream()
			.limit(pageSize)
			.map(StoredDeadLetter::deadLetter)
			.toList();
	}

	/** Removes a dead letter, and returns its priority if it was there. */
	@Nullable Priority remove(String id) {
		StoredDeadLetter entry = this.entries.remove(id);
		if (entry == null) {
			return null;
		}
		this.byTaskId.remove(entry.deadLetter().taskId(), entry.deadLetter());
		return entry.priority();
	}

	/**
	 * Removes the oldest until no more than so many remain, and returns them.
	 */
	List<DeadLetter> trimTo(long size) {
		List<DeadLetter> removed = list(null, (int) Math.max(0, this.entries.size() - size));
		removed.forEach((deadLetter) -> remove(deadLetter.id()));
		return removed;
	}

	private record StoredDeadLetter(DeadLetter deadLetter, Priority priority) {
	}

}
