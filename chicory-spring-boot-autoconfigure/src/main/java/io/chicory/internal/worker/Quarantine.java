package io.chicory.internal.worker;

import java.time.Duration;
import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * Gives a task its last delivery alone. When a JVM dies, nobody knows which of its tasks
 * killed it, and they are all recovered together. Running each suspect by itself means
 * that only the guilty one reaches {@code max-deliveries}.
 * <p>
 * The worker stops fetching until it is empty, and again while the suspect runs, each for
 * one lease at most so that a long task cannot hold it up.
 */
final class Quarantine {

	private final long timeoutNanos;

	private final Deadline timeout = new Deadline();

	private @Nullable QueuePoller suspectQueue;

	private @Nullable LeasedTask suspect;

	Quarantine(Duration lease) {
		this.timeoutNanos = lease.toNanos();
	}

	/**
	 * Notes what a recovery found.
	 * @param suspects those that it took
	 */
	void onRecovery(QueuePoller poller, boolean suspectWaiting, List<LeasedTask> suspects) {
		if (!suspects.isEmpty()) {
			this.suspect = suspects.get(0);
			this.suspectQueue = null;
			this.timeout.setIn(this.timeoutNanos);
		}
		else if (suspectWaiting && this.suspectQueue == null && this.suspect == null) {
			this.suspectQueue = poller;
			this.timeout.setIn(this.timeoutNanos);
		}
		else if (!suspectWaiting && poller.equals(this.suspectQueue)) {
			this.suspectQueue = null;
		}
	}

	/**
	 * Takes the next step, and tells whether the worker may fetch.
	 * @param empty whether the worker has no job, and no outcome that a crash would lose
	 */
	boolean step(long now, boolean empty, boolean slotFree) {
		if (this.suspect != null && !this.suspect.feed.holds(this.suspect)) {
			// There may be another.
			this.suspect.feed.scanNow();
			this.suspect = null;
			return false;
		}
		if (this.suspectQueue == null) {
			return this.suspect == null || this.timeout.isDue(now);
		}
		if (this.suspectQueue.health().isFailing()) {
			this.suspectQueue = null;
		}
		else if ((empty || (slotFree && this.timeout.isDue(now))) && this.suspectQueue.maySend(now)) {
			this.suspectQueue.recover(1, true);
		}
		return false;
	}

}
