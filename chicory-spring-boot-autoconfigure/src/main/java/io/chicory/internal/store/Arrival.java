package io.chicory.internal.store;

/**
 * Something for a task's wait: a signal, a decision or a child's outcome.
 *
 * @param name the wait's name
 * @param key tells it from the wait's other arrivals; of two with one key, the first
 * counts
 * @param value its value
 * @param weight how it counts
 */
public record Arrival(String name, String key, String value, Weight weight) {

	/**
	 * How an arrival counts.
	 */
	public enum Weight {

		/** As one of those needed. */
		PLAIN,

		/** It ends the wait, however many are needed. */
		DECISIVE,

		/**
		 * As one of those needed, but a plain one replaces it until the task has gone
		 * further.
		 */
		PROVISIONAL

	}

}
