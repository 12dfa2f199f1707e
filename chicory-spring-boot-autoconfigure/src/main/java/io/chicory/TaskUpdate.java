package io.chicory;

import org.jspecify.annotations.Nullable;

/**
 * Carries a progress report or an output value from a running task to its
 * {@linkplain TaskHandle#subscribe subscribers}.
 */
public sealed interface TaskUpdate {

	/**
	 * Returns this update's sequence number within its task. The first update has number
	 * 1, and a gap means that the updates in between are no longer kept.
	 */
	long number();

	/**
	 * Reports how much of its work a task has done, as given to
	 * {@link TaskContext#progress}.
	 *
	 * @param number the update's sequence number within its task
	 * @param fraction how much of the work is done, from 0 to 1
	 * @param message what the task is doing, or an empty string
	 */
	record Progress(long number, double fraction, String message) implements TaskUpdate {
	}

	/**
	 * Carries a value that a running task sent with {@link TaskContext#emit}.
	 */
	non-sealed interface Output extends TaskUpdate {

		/**
		 * Returns the value as plain maps, lists, strings and numbers.
		 */
		@Nullable Object value();

		/**
		 * Reads the value as the given type.
		 * @throws TaskValidationException if the value does not fit the type
		 */
		<T> @Nullable T value(Class<T> type);

	}

}
