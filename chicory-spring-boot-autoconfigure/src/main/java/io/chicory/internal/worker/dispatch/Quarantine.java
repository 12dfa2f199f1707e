package io.chicory.internal.worker.dispatch;

import java.time.Duration;
import java.util.List;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.worker.execution.LeasedTask;

/**
 * Runs a task that is suspected of crashing the JVM alone, on its last allowed delivery.
 * When a JVM dies, nobody knows which of its tasks killed it, and they are all recovered
 * together. Running each suspect by itself means that only the task that causes the crash
 * exceeds {@code chicory.worker.max-deliveries}.
 * <p>
 * The worker stops fetching until its other tasks have ended, and again while the suspect
 * runs. Each pause lasts one lease at most, so that a long task cannot hold the worker
 * up. The first pause does not begin while the suspect's queue is at its cap.
 */
final class Quarantine {

	private final long timeoutNanos;

	private final Deadline timeout = new Deadline();

	// The queue that has a suspect which the worker has yet to claim.
	private @Nullable SuspectQueue waitingQueue;

	private @Nullable ClaimedSuspect suspect;

	Quarantine(Duration lease) {
		this.timeoutNanos = lease.toNanos();
	}

	/**
	 * Notes what a queue's recovery scan found.
	 * @param suspectWaiting whether the scan left a suspect in the queue
	 * @param claimed the suspects that the scan claimed
	 */
	void onRecovery(SuspectQueue queue, boolean suspectWaiting, List<LeasedTask> claimed, long now) {
		if (!claimed.isEmpty()) {
			this.suspect = new ClaimedSuspect(queue, claimed.get(0));
			this.waitingQueue = null;
			this.timeout.setIn(this.timeoutNanos, now);
		}
		else if (suspectWaiting && this.waitingQueue == null && this.suspect == null) {
			this.waitingQueue = queue;
			this.timeout.setIn(this.timeoutNanos, now);
		}
		else if (!suspectWaiting && queue.equals(this.waitingQueue)) {
			this.waitingQueue = null;
		}
	}

	/**
	 * Claims a waiting suspect if it is time to, and tells whether the worker may fetch
	 * other tasks.
	 * @param workerEmpty whether the worker has no task, and no unstored outcome that a
	 * crash would lose
	 * @param slotFree whether a worker slot is free
	 */
	boolean step(long now, boolean workerEmpty, boolean slotFree) {
		if (this.suspect != null && !this.suspect.queue().holds(this.suspect.task())) {
			// The suspect has ended, and its queue may have another.
			this.suspect.queue().scanNow(now);
			this.suspect = null;
			return false;
		}
		if (this.waitingQueue == null) {
			return this.suspect == null || this.timeout.isDue(now);
		}
		if (this.waitingQueue.isFailing()) {
			this.waitingQueue = null;
		}
		else if (this.waitingQueue.isAtCap()) {
			this.timeout.setIn(this.timeoutNanos, now);
			return true;
		}
		else if ((workerEmpty || (slotFree && this.timeout.isDue(now))) && this.waitingQueue.maySend(now)) {
			this.waitingQueue.claimSuspect(now);
		}
		return false;
	}

	/** Lets the quarantine claim and follow the suspects of one queue. */
	interface SuspectQueue {

		/** Tells whether the queue's requests have been failing. */
		boolean isFailing();

		/** Tells whether the worker holds as many of the queue's tasks as it may. */
		boolean isAtCap();

		/** Tells whether no request is in flight and no backoff is running. */
		boolean maySend(long now);

		/** Sends a request that claims one suspect. */
		void claimSuspect(long now);

		/** Tells whether the worker still holds a task's lease. */
		boolean holds(LeasedTask task);

		/** Makes the queue's next recovery scan due at once. */
		void scanNow(long now);

	}

	private record ClaimedSuspect(SuspectQueue queue, LeasedTask task) {
	}

}
