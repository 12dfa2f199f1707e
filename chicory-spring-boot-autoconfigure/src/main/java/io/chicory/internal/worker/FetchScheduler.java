package io.chicory.internal.worker;

import java.util.concurrent.TimeUnit;

import io.chicory.internal.store.PollResult;
import io.chicory.internal.store.QueueConsumer;

/**
 * Whether a queue is worth a fetch. After one that finds it empty, the broker's watch
 * says when to try again, and a slow poll stands behind that.
 */
final class FetchScheduler {

	private static final long POLL_INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(1);

	// Tasks that are due close together are promoted together.
	private static final long MIN_POLL_DELAY_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

	private static final long RACE_WINDOW_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

	private static final int MAX_BACKOFF_EXPONENT = 5;

	private final QueueConsumer consumer;

	private final Deadline nextPoll = Deadline.dueNow();

	private final Deadline nextWatch = new Deadline();

	private boolean workAvailable = true;

	private int lostRaces;

	private long lastEmptyFetch = System.nanoTime();

	FetchScheduler(QueueConsumer consumer) {
		this.consumer = consumer;
	}

	boolean shouldFetch() {
		return this.workAvailable;
	}

	void markWorkAvailable() {
		this.workAvailable = true;
	}

	void pollNow() {
		this.nextPoll.setIn(0);
	}

	/**
	 * Tells whether an exchange is due even with no free slot: it promotes delayed tasks,
	 * and proves the loop alive.
	 */
	boolean isPollDue(long now) {
		return this.nextPoll.isDue(now);
	}

	void step(long now) {
		this.workAvailable |= isPollDue(now);
		if (this.nextWatch.isDue(now)) {
			this.nextWatch.clear();
			this.consumer.watchForReadyTask();
		}
	}

	long maxSleep(long now) {
		return Math.min(this.nextPoll.maxSleep(now), this.nextWatch.maxSleep(now));
	}

	// Cleared before the answer, so that a hint which overtakes it is not lost.
	void onPollSent(int wanted, long now) {
		this.workAvailable &= wanted == 0;
		if (isPollDue(now)) {
			this.nextPoll.setIn(POLL_INTERVAL_NANOS);
		}
	}

	void onPollResult(int wanted, PollResult result) {
		if (result.nextDue() != null) {
			long due = TimeUnit.NANOSECONDS.convert(result.nextDue());
			this.nextPoll.setWithin((due == 0) ? 0 : Math.max(due, MIN_POLL_DELAY_NANOS));
		}
		int fetched = result.deliveries().size();
		if (fetched > 0) {
			this.lostRaces = 0;
		}
		if (fetched < wanted) {
			this.nextWatch.setWithin((fetched == 0) ? backoffAfterEmptyFetch() : 0);
		}
		else if (wanted > 0) {
			this.workAvailable = true;
		}
	}

	// Every idle worker wakes for each new task. Those that keep losing the race stand
	// back, for 32 ms at most, so that a large fleet does not multiply Redis's work.
	private long backoffAfterEmptyFetch() {
		long now = System.nanoTime();
		this.lostRaces = (now - this.lastEmptyFetch < RACE_WINDOW_NANOS) ? this.lostRaces + 1 : 0;
		this.lastEmptyFetch = now;
		return (this.lostRaces < 2) ? 0
				: TimeUnit.MILLISECONDS.toNanos(1L << Math.min(this.lostRaces - 2, MAX_BACKOFF_EXPONENT));
	}

}
