package io.chicory.internal.store.memory;

import java.util.Comparator;

import io.chicory.Priority;

/**
 * Marks a place in the rotation of an in-memory queue. Within a priority, the open
 * {@linkplain LimitBucket buckets} and the {@linkplain UnkeyedTasks tasks without a key}
 * each give one task and then take a new turn. The least turn is served first.
 *
 * @param priority the priority of the task that is next
 * @param number the place within that priority
 */
record Turn(Priority priority, long number) implements Comparable<Turn> {

	private static final Comparator<Turn> ORDER = Comparator.comparing(Turn::priority).thenComparingLong(Turn::number);

	/** Returns a turn that is ahead of the whole rotation of a priority. */
	static Turn first(Priority priority) {
		return new Turn(priority, 0);
	}

	@Override
	public int compareTo(Turn other) {
		return ORDER.compare(this, other);
	}

	/** Gives out one queue's turns. The queue's lock guards the sequence. */
	static final class Sequence {

		private long last;

		/** Returns a turn at the back of a priority's rotation. */
		Turn next(Priority priority) {
			return new Turn(priority, ++this.last);
		}

	}

}
