package io.chicory.internal.support;

import java.util.concurrent.TimeUnit;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/**
 * Warns of one kind of trouble at most twice a minute, so that an outage cannot fill the
 * log.
 */
public final class ThrottledLog {

	private static final long QUIET_NANOS = TimeUnit.SECONDS.toNanos(30);

	private final Log log;

	private long quietUntil = System.nanoTime();

	private long skipped;

	public ThrottledLog(Class<?> owner) {
		this.log = LogFactory.getLog(owner);
	}

	/** Logs a warning, and tells whether it was written. */
	public synchronized boolean warn(String message) {
		long now = System.nanoTime();
		if (now - this.quietUntil < 0) {
			this.skipped++;
			return false;
		}
		this.log.warn((this.skipped > 0) ? message + " (" + this.skipped + " more since the last warning)" : message);
		this.quietUntil = now + QUIET_NANOS;
		this.skipped = 0;
		return true;
	}

}
