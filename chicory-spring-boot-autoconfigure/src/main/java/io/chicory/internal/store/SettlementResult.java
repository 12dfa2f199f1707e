package io.chicory.internal.store;

/**
 * What became of a {@link Settlement}.
 */
public sealed interface SettlementResult {

	/** It is stored. */
	record Applied() implements SettlementResult {

	}

	/**
	 * A {@link Settlement.Start} is stored.
	 *
	 * @param receipt the delivery's receipt from now on
	 */
	record Started(String receipt) implements SettlementResult {

	}

	/** Nothing changed, as the task was cancelled or has another owner. */
	record LeaseLost() implements SettlementResult {

	}

	/**
	 * The store could not write it. The task stays leased, and is recovered when that
	 * runs out.
	 *
	 * @param reason the store's error
	 */
	record Refused(String reason) implements SettlementResult {

	}

}
