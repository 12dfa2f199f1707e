package io.chicory.internal.store;

/**
 * Carries a signal, an approval decision or a child task's outcome to a workflow that
 * waits for it. The broker stores the input in the workflow's journal, and wakes the
 * workflow once the wait has enough inputs.
 *
 * @param waitName the name of the wait
 * @param key distinguishes this input from the wait's other inputs; of two inputs with
 * the same key, the first counts
 * @param value the input's value
 * @param effect how the input counts towards ending the wait
 */
public record WaitInput(String waitName, String key, String value, Effect effect) {

	/** Says how an input counts towards ending its wait. */
	public enum Effect {

		/** Counts as one of the inputs that the wait needs. */
		COUNTS,

		/** Ends the wait, however many inputs the wait needs. */
		ENDS_WAIT,

		/**
		 * Counts like {@link #COUNTS}, but a later input with the same key may replace it
		 * until the task has gone past the wait. The outcome of a dead-lettered child is
		 * provisional, because the child may be replayed.
		 */
		PROVISIONAL

	}

}
