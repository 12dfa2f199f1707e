package io.chicory.internal.store;

import java.time.Instant;
import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

/**
 * What a task has done and been sent, by name. It was not read in one step, so a wait may
 * count arrivals that it lacks.
 *
 * @param entries the entries
 * @param last the name that the task last wrote to, or an empty string
 */
public record Journal(Map<String, Entry> entries, String last) {

	public Entry entry(String name) {
		return this.entries.getOrDefault(name, Entry.EMPTY);
	}

	/**
	 * All that is under one name.
	 *
	 * @param value what the task recorded
	 * @param recordedAt when it did
	 * @param waiting its wait
	 * @param arrivals what came for that wait, in order
	 */
	public record Entry(@Nullable String value, @Nullable Instant recordedAt, Wait waiting, List<Arrived> arrivals) {

		public static final Entry EMPTY = new Entry(null, null, Wait.UNOPENED, List.of());

	}

	/**
	 * A wait, which is over at its deadline, or once enough has arrived.
	 *
	 * @param count how many arrivals it has
	 * @param over whether it takes no more
	 * @param needed how many end it; 0 until the task has opened it
	 * @param openedAt when the task first came to it
	 * @param deadline when it ends, if ever
	 */
	public record Wait(int count, boolean over, int needed, Instant openedAt, @Nullable Instant deadline) {

		public static final Wait UNOPENED = new Wait(0, false, 0, Instant.EPOCH, null);

		public boolean isOpened() {
			return this.needed > 0;
		}

		public boolean hasTimedOut(Instant now) {
			return this.deadline != null && !this.deadline.isAfter(now);
		}

	}

	/**
	 * A stored {@link Arrival}.
	 *
	 * @param key its key
	 * @param at when it came
	 * @param value its value
	 */
	public record Arrived(String key, Instant at, String value) {
	}

}
