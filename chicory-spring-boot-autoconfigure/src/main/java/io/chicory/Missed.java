package io.chicory;

/**
 * Chooses what a schedule does about scheduled times that it missed, for example because
 * no worker was running.
 */
public enum Missed {

	/** The task runs once, however many times were missed. This is the default. */
	RUN_ONCE,

	/** The task does not run for the missed times. */
	SKIP,

	/**
	 * The task runs once for each missed time. Under {@link Overlap#SKIP}, these runs
	 * happen one after another.
	 */
	RUN_ALL

}
