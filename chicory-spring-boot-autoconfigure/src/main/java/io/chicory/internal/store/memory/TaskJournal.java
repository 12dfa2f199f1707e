package io.chicory.internal.store.memory;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Arrival;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.Journal.Arrived;
import io.chicory.internal.store.Journal.Wait;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.store.Parent;
import io.chicory.internal.store.StoreException;

/**
 * One task's journal and updates. Its queue's lock guards it.
 */
final class TaskJournal {

	private static final int FIELD_BYTES = 64;

	/** The children that it has had, in any queue, by id. */
	final Map<String, String> childQueues = new LinkedHashMap<>();

	final Set<String> families = new HashSet<>();

	final UpdateLog updates = new UpdateLog();

	/** The cursor of the wait that the task is in. */
	@Nullable String waitingIn;

	Instant expiresAt = Instant.MAX;

	private final Map<String, Slot> slots = new LinkedHashMap<>();

	private String last = "";

	private long bytes;

	Journal snapshot(@Nullable String only) {
		Map<String, Journal.Entry> entries = new LinkedHashMap<>();
		this.slots.forEach((name, slot) -> {
			if (only == null || only.equals(name)) {
				entries.put(name, new Journal.Entry(slot.value, slot.recordedAt, slot.waiting,
						List.copyOf(slot.arrivals.values())));
			}
		});
		return new Journal(entries, (only == null) ? this.last : "");
	}

	void record(String name, String value, Instant now) {
		Slot slot = slot(name);
		if (slot.value == null) {
			if (!makeRoom(name + value)) {
				throw StoreException.journalFull();
			}
			slot.value = value;
			slot.recordedAt = now;
		}
		this.last = name;
	}

	Wait await(String name, int needed, @Nullable Duration timeout, Instant now) {
		Slot slot = slot(name);
		Wait wait = slot.waiting.isOpened() ? slot.waiting : new Wait(slot.waiting.count(), slot.waiting.over(), needed,
				now, (timeout != null) ? now.plus(timeout) : null);
		this.last = name;
		return slot.update(wait, wait.count(), wait.hasTimedOut(now));
	}

	/**
	 * Takes an arrival, and returns its wait, or {@code null} if it is refused.
	 */
	@Nullable Wait arrive(Arrival arrival, boolean fromChild, Instant now) {
		Slot slot = slot(arrival.name());
		boolean provisional = arrival.weight() == Arrival.Weight.PROVISIONAL;
		// Once the task has gone past this wait, it must find the same there on every
		// run.
		boolean refused = slot.arrivals.containsKey(arrival.key())
				? (provisional || !slot.provisional.contains(arrival.key()) || !this.last.equals(arrival.name()))
				: (slot.waiting.over() || slot.waiting.hasTimedOut(now));
		if (refused) {
			return null;
		}
		boolean fits = makeRoom(arrival.name() + arrival.key() + arrival.value());
		if (!fits && !fromChild) {
			throw StoreException.journalFull();
		}
		slot.arrivals.put(arrival.key(), new Arrived(arrival.key(), now, fits ? arrival.value() : Parent.NO_ROOM));
		slot.provisional.remove(arrival.key());
		if (provisional && fits) {
			slot.provisional.add(arrival.key());
		}
		return slot.update(slot.waiting, slot.arrivals.size(), arrival.weight() == Arrival.Weight.DECISIVE);
	}

	private Slot slot(String name) {
		return this.slots.computeIfAbsent(name, (key) -> new Slot());
	}

	private boolean makeRoom(String text) {
		long size = (long) text.getBytes(StandardCharsets.UTF_8).length + FIELD_BYTES;
		boolean fits = this.bytes + size <= JournalStore.MAX_BYTES;
		this.bytes += fits ? size : 0;
		return fits;
	}

	private static final class Slot {

		final Map<String, Arrived> arrivals = new LinkedHashMap<>();

		final Set<String> provisional = new HashSet<>();

		@Nullable String value;

		@Nullable Instant recordedAt;

		Wait waiting = Wait.UNOPENED;

		Wait update(Wait wait, int count, boolean end) {
			this.waiting = new Wait(count, end || wait.over() || (wait.isOpened() && count >= wait.needed()),
					wait.needed(), wait.openedAt(), wait.deadline());
			return this.waiting;
		}

	}

}
