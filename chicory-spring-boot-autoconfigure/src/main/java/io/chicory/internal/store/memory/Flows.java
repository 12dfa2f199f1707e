package io.chicory.internal.store.memory;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Queue;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Parent;
import io.chicory.internal.support.Names;

/**
 * What ties one queue's tasks to workflows. The queue's lock guards it.
 */
final class Flows {

	final Map<String, Parent> parents = new HashMap<>();

	final NavigableSet<String> approvals = new TreeSet<>(Names.STORED_ORDER);

	final Map<String, List<Runnable>> watchers = new HashMap<>();

	/** What must follow in other queues, once this one's lock is released. */
	final Queue<Consumer<MemoryJournals>> errands = new ConcurrentLinkedQueue<>();

	private final Map<String, TaskJournal> open = new HashMap<>();

	// In the order of their expiry, as all are kept equally long.
	private final Map<String, TaskJournal> closed = new LinkedHashMap<>();

	@Nullable TaskJournal journal(String id) {
		return this.open.get(id);
	}

	TaskJournal open(String id) {
		return this.open.computeIfAbsent(id, (key) -> new TaskJournal());
	}

	/**
	 * Removes what an earlier task with this id has left.
	 */
	void discard(String id) {
		this.closed.remove(id);
	}

	@Nullable TaskJournal closed(String id, Instant now) {
		Iterator<TaskJournal> oldest = this.closed.values().iterator();
		while (oldest.hasNext() && !oldest.next().expiresAt.isAfter(now)) {
			oldest.remove();
		}
		return this.closed.get(id);
	}

	void stopWaiting(TaskJournal journal) {
		if (journal.waitingIn != null) {
			this.approvals.remove(journal.waitingIn);
			journal.waitingIn = null;
		}
	}

	void announce(String id) {
		this.watchers.getOrDefault(id, List.of()).forEach(Runnable::run);
	}

	void reportOutcome(String id, byte[] outcome, boolean deadLetter) {
		Parent parent = this.parents.get(id);
		if (parent != null) {
			this.errands.add((journals) -> journals.report(parent,
					parent.arrival(new String(outcome, StandardCharsets.UTF_8), deadLetter)));
		}
		Optional.ofNullable(journal(id)).ifPresent(this::stopWaiting);
		announce(id);
	}

	/**
	 * Lets go of a task that can never run again.
	 */
	void close(String id, Instant now, Duration retention) {
		this.parents.remove(id);
		TaskJournal journal = this.open.remove(id);
		if (journal != null) {
			closed(id, now);
			journal.expiresAt = now.plus(retention);
			this.closed.put(id, journal);
			this.errands.add((journals) -> journals.cancelChildren(journal));
		}
	}

}
