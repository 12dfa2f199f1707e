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
 * @param lastWrittenName the name that the task last wrote to, or an empty string
 */
public record Journal(Map<String, JournalEntry> entries, String lastWrittenName) {

	public JournalEntry entry(String name) {
		return this.entries.getOrDefault(name, JournalEntry.EMPTY);
	}

	/**
	 * All that is under one name.
	 *
	 * @param value what the task recorded
	 * @param recordedAt when it did
	 * @param waitState its wait
	 * @param inputs what came for that wait, in order
	 */
	public record JournalEntry(@Nullable String value, @Nullable Instant recordedAt, WaitState waitState,
			List<ReceivedInput> inputs) {

		public static final JournalEntry EMPTY = new JournalEntry(null, null, WaitState.UNOPENED, List.of());

	}

	/**
	 * A wait, which is over at its deadline, or once enough has arrived.
	 *
	 * @param inputCount how many arrivals it has
	 * @param over whether it takes no more
	 * @param needed how many end it; 0 until the task has opened it
	 * @param openedAt when the task first came to it
	 * @param deadline when it ends, if ever
	 */
	public record WaitState(int inputCount, boolean over, int needed, Instant openedAt, @Nullable Instant deadline) {

		public static final WaitState UNOPENED = new WaitState(0, false, 0, Instant.EPOCH, null);

		public boolean isOpened() {
			return this.needed > 0;
		}

		public boolean hasTimedOut(Instant now) {
			return this.deadline != null && !this.deadline.isAfter(now);
		}

	}

	/**
	 * A stored {@link WaitInput}.
	 *
	 * @param key its key
	 * @param receivedAt when it came
	 * @param value its value
	 */
	public record ReceivedInput(String key, Instant receivedAt, String value) {
	}

}
