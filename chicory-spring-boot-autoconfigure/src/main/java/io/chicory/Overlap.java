package io.chicory;

/**
 * Chooses whether a schedule fires while its previous run is still waiting, running or
 * retrying.
 */
public enum Overlap {

	/** The schedule skips that scheduled time. This is the default. */
	SKIP,

	/** The schedule fires anyway, so runs can overlap. */
	ALLOW

}
