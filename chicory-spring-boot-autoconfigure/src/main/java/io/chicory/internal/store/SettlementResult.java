package io.chicory.internal.store;

/**
 * Tells a worker whether the broker applied a {@link Settlement}.
 */
public sealed interface SettlementResult {

	/** Reports that the broker applied the settlement. */
	record Applied() implements SettlementResult {

	}

	/**
	 * Reports that the broker applied a {@link Settlement.Start}.
	 *
	 * @param receipt the delivery's receipt from now on
	 */
	record Started(String receipt) implements SettlementResult {

	}

	/**
	 * Reports that nothing changed, because the task was cancelled or another worker
	 * holds its lease.
	 */
	record LeaseLost() implements SettlementResult {

	}

	/**
	 * Reports that the broker could not write the settlement. The task stays leased, and
	 * is recovered when the lease expires.
	 *
	 * @param reason the broker's error message
	 */
	record Refused(String reason) implements SettlementResult {

	}

}
