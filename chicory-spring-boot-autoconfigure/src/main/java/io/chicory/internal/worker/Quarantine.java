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

	private final long patienceNanos;

	private final Alarm patience = new Alarm();

	private @Nullable QueueFeed waiting;

	private @Nullable Job suspect;

	Quarantine(Duration lease) {
		this.patienceNanos = lease.toNanos();
	}

	/**
	 * Notes what a recovery found.
	 * @param suspects those that it took
	 */
	void onRecovery(QueueFeed feed, boolean suspectWaiting, List<Job> suspects) {
		if (!suspects.isEmpty()) {
			this.suspect = suspects.get(0);
			this.waiting = null;
			this.patience.setIn(this.patienceNanos);
		}
		else if (suspectWaiting && this.waiting == null && this.suspect == null) {
			this.waiting = feed;
			this.patience.setIn(this.patienceNanos);
		}
		else if (!suspectWaiting && feed.equals(this.waiting)) {
			this.waiting = null;
		}
	}

	/**
	 * Takes the next step, and tells whether the worker may fetch.
	 * @param empty whether the worker has no job, and no outcome that a crash would lose
	 */
	boolean step(long now, boolean empty, boolean slotFree) {
		if (this.suspect != null && !this.suspect.feed.holds(this.suspect)) {
			// There may be another.
			this.suspect.feed.patrolNow();
			this.suspect = null;
			return false;
		}
		if (this.waiting == null) {
			return this.suspect == null || this.patience.hasRung(now);
		}
		if (this.waiting.progress().isFailing()) {
			this.waiting = null;
		}
		else if ((empty || (slotFree && this.patience.hasRung(now))) && this.waiting.mayAsk(now)) {
			this.waiting.recover(1, true);
		}
		return false;
	}

}
