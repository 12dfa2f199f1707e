package io.chicory.internal.worker.dispatch;

import java.util.concurrent.TimeUnit;

import org.springframework.util.backoff.BackOffExecution;
import org.springframework.util.backoff.ExponentialBackOff;

import io.chicory.internal.store.PollResult;

/**
 * Decides when a worker fetches tasks from one queue: continuously while fetches come
 * back full, at once after the broker's notification that a task is ready, and otherwise
 * once a second, in case a notification was lost.
 */
final class FetchScheduler {

	private static final long POLL_INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(1);

	// This lets one poll promote all the delayed tasks that are due close together.
	private static final long MIN_POLL_DELAY_NANOS = TimeUnit.MILLISECONDS.toNanos(2);

	// An empty fetch this soon after another counts as a race lost to another worker.
	private static final long RACE_WINDOW_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

	private static final int LOST_RACES_BEFORE_BACKOFF = 2;

	private static final ExponentialBackOff BACKOFF = new ExponentialBackOff(1, 2);

	static {
		BACKOFF.setMaxInterval(32);
	}

	private final Runnable watchForReadyTask;

	private final Deadline nextPoll;

	private final Deadline nextWatch = new Deadline();

	private boolean workAvailable = true;

	private int lostRaces;

	private BackOffExecution backoff = BACKOFF.start();

	private long lastEmptyFetchAt;

	/**
	 * Creates a scheduler whose first poll is due at once.
	 * @param watchForReadyTask asks the broker for one notification when a task is ready
	 */
	FetchScheduler(Runnable watchForReadyTask, long now) {
		this.watchForReadyTask = watchForReadyTask;
		this.nextPoll = Deadline.dueAt(now);
		this.lastEmptyFetchAt = now;
	}

	boolean shouldFetch() {
		return this.workAvailable;
	}

	void markWorkAvailable() {
		this.workAvailable = true;
	}

	void pollNow(long now) {
		this.nextPoll.setIn(0, now);
	}

	/**
	 * Tells whether a poll is due even if no worker slot is free. Such a poll promotes
	 * delayed tasks, and shows that the queue has not stalled.
	 */
	boolean isPollDue(long now) {
		return this.nextPoll.isDue(now);
	}

	void step(long now) {
		this.workAvailable |= isPollDue(now);
		if (this.nextWatch.isDue(now)) {
			this.nextWatch.clear();
			this.watchForReadyTask.run();
		}
	}

	long maxSleep(long now) {
		return Math.min(this.nextPoll.maxSleep(now), this.nextWatch.maxSleep(now));
	}

	// The flag is cleared when the poll is sent. Clearing it at the reply would lose a
	// notification that overtakes the reply.
	void onPollSent(int wanted, long now) {
		this.workAvailable &= wanted == 0;
		if (isPollDue(now)) {
			this.nextPoll.setIn(POLL_INTERVAL_NANOS, now);
		}
	}

	void onPollResult(int wanted, PollResult result, long now) {
		if (result.nextDue() != null) {
			long due = TimeUnit.NANOSECONDS.convert(result.nextDue());
			this.nextPoll.setWithin((due == 0) ? 0 : Math.max(due, MIN_POLL_DELAY_NANOS), now);
		}
		int fetched = result.deliveries().size();
		if (fetched > 0) {
			this.lostRaces = 0;
		}
		if (fetched < wanted) {
			this.nextWatch.setWithin((fetched == 0) ? backoffAfterEmptyFetch(now) : 0, now);
		}
		else if (wanted > 0) {
			this.workAvailable = true;
		}
	}

	// Every idle worker wakes for each new task, and only one gets it. A worker that
	// keeps losing that race backs off, or more workers would multiply the load on Redis.
	private long backoffAfterEmptyFetch(long now) {
		this.lostRaces = (now - this.lastEmptyFetchAt < RACE_WINDOW_NANOS) ? this.lostRaces + 1 : 0;
		this.lastEmptyFetchAt = now;
		if (this.lostRaces < LOST_RACES_BEFORE_BACKOFF) {
			return 0;
		}
		if (this.lostRaces == LOST_RACES_BEFORE_BACKOFF) {
			this.backoff = BACKOFF.start();
		}
		return TimeUnit.MILLISECONDS.toNanos(this.backoff.nextBackOff());
	}

}
