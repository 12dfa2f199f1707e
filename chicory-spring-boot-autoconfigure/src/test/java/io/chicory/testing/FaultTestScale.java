package io.chicory.testing;

import java.time.Duration;

/**
 * How large a fault test is: short in the ordinary suite, and full in the {@code chaos}
 * profile.
 */
public final class FaultTestScale {

	private static final boolean FULL = Boolean.getBoolean("faults.full");

	/**
	 * How long to wait for work whose amount goes by the scale.
	 */
	public static final Duration WAIT = Duration.ofSeconds(of(90, 1_800));

	private FaultTestScale() {
	}

	public static int of(int brief, int full) {
		return FULL ? full : brief;
	}

}
