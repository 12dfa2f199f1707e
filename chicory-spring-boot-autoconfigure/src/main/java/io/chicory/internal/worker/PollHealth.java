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
final class PollHealth {

	private static final Log logger = LogFactory.getLog(PollHealth.class);

	// Several polls, each of which is an exchange.
	private static final long STALLED_AFTER_NANOS = TimeUnit.SECONDS.toNanos(5);

	private static final long INITIAL_BACKOFF_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

	private final ThrottledLog log = new ThrottledLog(PollHealth.class);

	private final String queue;

	private final long maxBackoffNanos;

	private final Deadline nextRequest = Deadline.dueNow();

	private int failures;

	private boolean warned;

	private volatile long lastSuccessAt = System.nanoTime();

	PollHealth(String queue, long maxBackoffNanos) {
		this.queue = queue;
		this.maxBackoffNanos = maxBackoffNanos;
	}

	void onSuccess() {
		this.lastSuccessAt = System.nanoTime();
		this.failures = 0;
		if (this.warned) {
			this.warned = false;
			logger.info("Queue '" + this.queue + "' is served again");
		}
	}

	void onFailure(Throwable failure) {
		this.nextRequest.setIn(Math.min(INITIAL_BACKOFF_NANOS << Math.min(this.failures++, 10), this.maxBackoffNanos));
		this.warned |= this.log.warn("Queue '" + this.queue + "' cannot be served, and the worker keeps trying. "
				+ ((failure instanceof StoreException) ? failure.getMessage() : failure.toString()));
	}

	boolean isFailing() {
		return this.failures > 0;
	}

	boolean maySend(long now) {
		return this.nextRequest.isDue(now);
	}

	long maxSleep(long now) {
		return this.nextRequest.maxSleep(now);
	}

	/** May be called from any thread. */
	boolean isStalled() {
		return System.nanoTime() - this.lastSuccessAt > STALLED_AFTER_NANOS;
	}

}
