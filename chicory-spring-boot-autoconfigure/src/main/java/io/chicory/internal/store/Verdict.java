package io.chicory.internal.store;

/**
 * What became of a {@link Settlement}.
 */
public sealed interface Verdict {

	/** It is stored. */
	record Applied() implements Verdict {

	}

	/**
	 * A {@link Settlement.Start} is stored.
	 *
	 * @param receipt the delivery's receipt from now on
	 */
	record Started(String receipt) implements Verdict {

	}

	/** Nothing changed, as the task was cancelled or has another owner. */
	record LeaseLost() implements Verdict {

	}

	/**
	 * The store could not write it. The task stays leased, and is recovered when that
	 * runs out.
	 *
	 * @param reason the store's error
	 */
	record Refused(String reason) implements Verdict {

	}

}
