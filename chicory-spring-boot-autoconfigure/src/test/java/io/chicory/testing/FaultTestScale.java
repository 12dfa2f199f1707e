package io.chicory.testing;

import java.time.Duration;

/**
 * Chooses the size of a fault test: small in the ordinary test suite, and full in the
 * {@code chaos} Maven profile.
 */
public final class FaultTestScale {

	private static final boolean FULL = Boolean.getBoolean("faults.full");

	/** The timeout for work whose amount depends on the scale. */
	public static final Duration WAIT = Duration.ofSeconds(of(90, 1_800));

	private FaultTestScale() {
	}

	public static int of(int brief, int full) {
		return FULL ? full : brief;
	}

}
