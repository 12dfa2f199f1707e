package io.chicory.internal.store.memory;

import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.message.JournalEntryKind;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.Journal.ReceivedInput;
import io.chicory.internal.store.Journal.WaitState;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.store.ParentLink;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.WaitInput;
import io.chicory.internal.support.Utf8;

/**
 * Holds one workflow's journal in the in-memory broker: its recorded steps, its waits and
 * their inputs, its child tasks and its updates. The queue's lock guards the journal.
 */
final class TaskJournal {

	private static final int FIELD_OVERHEAD_BYTES = 64;

	/** The queue of every child that the task has enqueued, by the child's id. */
	final Map<String, String> childQueues = new LinkedHashMap<>();

	final Set<String> childGroupIds = new HashSet<>();

	final UpdateLog updates = new UpdateLog();

	/** The cursor of the wait that the task is in, if any. */
	@Nullable String currentWaitCursor;

	/** The task's place among those that wait for room for their children, if any. */
	RoomWaitingList.@Nullable Waiter roomWaiter;

	Instant expiresAt = Instant.MAX;

	private final Map<String, MutableEntry> entries = new LinkedHashMap<>();

	private String lastWrittenName = "";

	private long bytes;

	Journal snapshot(@Nullable String onlyName) {
		Map<String, Journal.JournalEntry> entries = new LinkedHashMap<>();
		this.entries.forEach((name, entry) -> {
			if (onlyName == null || onlyName.equals(name)) {
				entries.put(name, new Journal.JournalEntry(entry.value, entry.recordedAt, entry.waitState,
						List.copyOf(entry.inputs.values()), entry.enqueuedChildren));
			}
		});
		return new Journal(entries, (onlyName == null) ? this.lastWrittenName : "");
	}

	void recordStep(String name, String value, Instant now) {
		MutableEntry entry = entry(name);
		if (entry.value == null) {
			if (!reserve(name + value)) {
				throw StoreException.journalFull();
			}
			entry.value = value;
			entry.recordedAt = now;
		}
		this.lastWrittenName = name;
	}

	/**
	 * Notes how many children a call has enqueued, and tells whether that has changed.
	 */
	boolean recordEnqueuedChildren(String name, int count) {
		MutableEntry entry = entry(name);
		boolean changed = entry.enqueuedChildren == null || entry.enqueuedChildren != count;
		entry.enqueuedChildren = count;
		return changed;
	}

	WaitState openWait(String name, int needed, @Nullable Duration timeout, Instant now) {
		MutableEntry entry = entry(name);
		WaitState wait = entry.waitState.isOpened() ? entry.waitState : new WaitState(entry.waitState.inputCount(),
				entry.waitState.over(), needed, now, (timeout != null) ? now.plus(timeout) : null);
		this.lastWrittenName = name;
		return entry.update(wait, wait.inputCount(), wait.hasTimedOut(now));
	}

	/**
	 * Changes the deadline of the sleep that the task is in, and tells whether it is in
	 * one.
	 */
	boolean moveSleep(Instant deadline) {
		String name = this.lastWrittenName;
		// A wait for room does not count as written, so the last name may be an earlier
		// sleep's.
		if (this.currentWaitCursor == null || !this.currentWaitCursor.endsWith("\n" + name)
				|| JournalEntryKind.of(name) != JournalEntryKind.SLEEP) {
			return false;
		}
		MutableEntry entry = entry(name);
		WaitState wait = entry.waitState;
		entry.waitState = new WaitState(wait.inputCount(), wait.over(), wait.needed(), wait.openedAt(), deadline);
		return true;
	}

	/**
	 * Adds an input to its wait, and returns the wait's new state, or {@code null} if the
	 * input is refused.
	 */
	@Nullable WaitState addInput(WaitInput input, boolean fromChild, Instant now) {
		MutableEntry entry = entry(input.waitName());
		boolean provisional = input.effect() == WaitInput.Effect.PROVISIONAL;
		// A provisional input can be replaced only while its wait is the last entry that
		// the task wrote. Once the task has gone past the wait, every attempt must find
		// the same inputs there.
		boolean refused = entry.inputs.containsKey(input.key())
				? (provisional || !entry.provisionalKeys.contains(input.key())
						|| !this.lastWrittenName.equals(input.waitName()))
				: (entry.waitState.over() || entry.waitState.hasTimedOut(now));
		if (refused) {
			return null;
		}
		boolean fits = reserve(input.waitName() + input.key() + input.value());
		if (!fits && !fromChild) {
			throw StoreException.journalFull();
		}
		entry.inputs.put(input.key(),
				new ReceivedInput(input.key(), now, fits ? input.value() : ParentLink.JOURNAL_FULL_OUTCOME));
		entry.provisionalKeys.remove(input.key());
		if (provisional && fits) {
			entry.provisionalKeys.add(input.key());
		}
		return entry.update(entry.waitState, entry.inputs.size(), input.effect() == WaitInput.Effect.ENDS_WAIT);
	}

	private MutableEntry entry(String name) {
		return this.entries.computeIfAbsent(name, (key) -> new MutableEntry());
	}

	/** Counts text against the journal's maximum size, and tells whether it fits. */
	private boolean reserve(String text) {
		long size = (long) Utf8.bytes(text).length + FIELD_OVERHEAD_BYTES;
		boolean fits = this.bytes + size <= JournalStore.MAX_BYTES;
		this.bytes += fits ? size : 0;
		return fits;
	}

	/** Holds the step value, the wait and the inputs that are stored under one name. */
	private static final class MutableEntry {

		final Map<String, ReceivedInput> inputs = new LinkedHashMap<>();

		final Set<String> provisionalKeys = new HashSet<>();

		@Nullable String value;

		@Nullable Instant recordedAt;

		@Nullable Integer enqueuedChildren;

		WaitState waitState = WaitState.UNOPENED;

		WaitState update(WaitState wait, int count, boolean end) {
			this.waitState = new WaitState(count, end || wait.over() || (wait.isOpened() && count >= wait.needed()),
					wait.needed(), wait.openedAt(), wait.deadline());
			return this.waitState;
		}

	}

}
