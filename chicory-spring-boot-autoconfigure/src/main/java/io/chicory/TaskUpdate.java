package io.chicory;

import org.jspecify.annotations.Nullable;

/**
 * Something that a running task tells those who {@linkplain TaskHandle#subscribe follow}
 * it.
 */
public sealed interface TaskUpdate {

	/**
	 * Returns its place among the task's updates. The first is 1, and a gap means that
	 * those between are no longer kept.
	 */
	long number();

	/**
	 * How far the task has come.
	 *
	 * @param number its place among the task's updates
	 * @param fraction from 0 to 1
	 * @param message what the task is doing, or an empty string
	 */
	record Progress(long number, double fraction, String message) implements TaskUpdate {
	}

	/**
	 * A value that the task has {@linkplain TaskContext#emit emitted}.
	 */
	non-sealed interface Output extends TaskUpdate {

		/**
		 * Returns the value as plain maps, lists, strings and numbers.
		 */
		@Nullable Object value();

		/**
		 * Reads the value as a type.
		 * @throws TaskValidationException if it does not fit
		 */
		<T> @Nullable T value(Class<T> type);

	}

}
