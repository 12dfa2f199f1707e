package io.chicory.internal.worker;

import java.util.concurrent.TimeUnit;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import io.chicory.internal.store.StoreException;
import io.chicory.internal.support.ThrottledLog;

/**
 * How one queue's requests are going: when to try again after a failure, and whether the
 * loop has stalled.
 */
final class Progress {

	private static final Log logger = LogFactory.getLog(Progress.class);

	// Several polls, each of which is an exchange.
	private static final long STALLED_NANOS = TimeUnit.SECONDS.toNanos(5);

	private static final long FIRST_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

	private final ThrottledLog log = new ThrottledLog(Progress.class);

	private final String queue;

	private final long longestPauseNanos;

	private final Alarm pause = Alarm.ringingNow();

	private int failures;

	private boolean warned;

	private volatile long lastExchange = System.nanoTime();

	Progress(String queue, long longestPauseNanos) {
		this.queue = queue;
		this.longestPauseNanos = longestPauseNanos;
	}

	void onExchange() {
		this.lastExchange = System.nanoTime();
		this.failures = 0;
		if (this.warned) {
			this.warned = false;
			logger.info("Queue '" + this.queue + "' is served again");
		}
	}

	void onFailure(Throwable failure) {
		this.pause.setIn(Math.min(FIRST_PAUSE_NANOS << Math.min(this.failures++, 10), this.longestPauseNanos));
		this.warned |= this.log.warn("Queue '" + this.queue + "' cannot be served, and the worker keeps trying. "
				+ ((failure instanceof StoreException) ? failure.getMessage() : failure.toString()));
	}

	boolean isFailing() {
		return this.failures > 0;
	}

	boolean mayAsk(long now) {
		return this.pause.hasRung(now);
	}

	long sleepLimit(long now) {
		return this.pause.sleepLimit(now);
	}

	/** May be called from any thread. */
	boolean isStalled() {
		return System.nanoTime() - this.lastExchange > STALLED_NANOS;
	}

}
