package io.chicory.internal.store;

/**
 * Something for a task's wait: a signal, a decision or a child's outcome.
 *
 * @param waitName the wait's name
 * @param key tells it from the wait's other arrivals; of two with one key, the first
 * counts
 * @param value its value
 * @param effect how it counts
 */
public record WaitInput(String waitName, String key, String value, Effect effect) {

	/**
	 * How an arrival counts.
	 */
	public enum Effect {

		/** As one of those needed. */
		COUNTS,

		/** It ends the wait, however many are needed. */
		ENDS_WAIT,

		/**
		 * As one of those needed, but a plain one replaces it until the task has gone
		 * further.
		 */
		PROVISIONAL

	}

}
