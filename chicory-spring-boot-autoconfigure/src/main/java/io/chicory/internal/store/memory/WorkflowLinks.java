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

import io.chicory.internal.store.ParentLink;
import io.chicory.internal.support.Names;

/**
 * What ties one queue's tasks to workflows. The queue's lock guards it.
 */
final class WorkflowLinks {

	final Map<String, ParentLink> parents = new HashMap<>();

	final NavigableSet<String> approvals = new TreeSet<>(Names.UTF8_ORDER);

	final Map<String, List<Runnable>> watchers = new HashMap<>();

	/** What must follow in other queues, once this one's lock is released. */
	final Queue<Consumer<MemoryJournals>> followUps = new ConcurrentLinkedQueue<>();

	private final Map<String, TaskJournal> openJournals = new HashMap<>();

	// In the order of their expiry, as all are kept equally long.
	private final Map<String, TaskJournal> closedJournals = new LinkedHashMap<>();

	@Nullable TaskJournal journal(String id) {
		return this.openJournals.get(id);
	}

	TaskJournal openJournal(String id) {
		return this.openJournals.computeIfAbsent(id, (key) -> new TaskJournal());
	}

	/**
	 * Removes what an earlier task with this id has left.
	 */
	void discardClosedJournal(String id) {
		this.closedJournals.remove(id);
	}

	@Nullable TaskJournal closedJournal(String id, Instant now) {
		Iterator<TaskJournal> oldest = this.closedJournals.values().iterator();
		while (oldest.hasNext() && !oldest.next().expiresAt.isAfter(now)) {
			oldest.remove();
		}
		return this.closedJournals.get(id);
	}

	void stopWaiting(TaskJournal journal) {
		if (journal.currentWaitCursor != null) {
			this.approvals.remove(journal.currentWaitCursor);
			journal.currentWaitCursor = null;
		}
	}

	void notifyWatchers(String id) {
		this.watchers.getOrDefault(id, List.of()).forEach(Runnable::run);
	}

	void reportOutcome(String id, byte[] outcome, boolean deadLetter) {
		ParentLink parent = this.parents.get(id);
		if (parent != null) {
			this.followUps.add((journals) -> journals.deliverChildOutcome(parent,
					parent.toWaitInput(new String(outcome, StandardCharsets.UTF_8), deadLetter)));
		}
		Optional.ofNullable(journal(id)).ifPresent(this::stopWaiting);
		notifyWatchers(id);
	}

	/**
	 * Lets go of a task that can never run again.
	 */
	void close(String id, Instant now, Duration retention) {
		this.parents.remove(id);
		TaskJournal journal = this.openJournals.remove(id);
		if (journal != null) {
			closedJournal(id, now);
			journal.expiresAt = now.plus(retention);
			this.closedJournals.put(id, journal);
			this.followUps.add((journals) -> journals.cancelChildren(journal));
		}
	}

}
