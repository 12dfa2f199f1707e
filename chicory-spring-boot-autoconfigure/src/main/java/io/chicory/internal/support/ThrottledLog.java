package io.chicory.internal.support;

import java.util.concurrent.TimeUnit;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/**
 * Logs at most one warning every 30 seconds and counts the warnings that it suppresses,
 * so that an outage cannot flood the log. Use one instance for each kind of problem.
 */
public final class ThrottledLog {

	private static final long INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(30);

	private final Log log;

	private long suppressUntil = System.nanoTime();

	private long suppressed;

	public ThrottledLog(Class<?> owner) {
		this.log = LogFactory.getLog(owner);
	}

	/**
	 * Logs a warning unless one was logged recently.
	 * @return whether the warning was logged
	 */
	public synchronized boolean warn(String message) {
		long now = System.nanoTime();
		if (now - this.suppressUntil < 0) {
			this.suppressed++;
			return false;
		}
		this.log
			.warn((this.suppressed > 0) ? message + " (" + this.suppressed + " more since the last warning)" : message);
		this.suppressUntil = now + INTERVAL_NANOS;
		this.suppressed = 0;
		return true;
	}

}
