package io.chicory.internal.worker.dispatch;

import java.time.Duration;

/**
 * Fetches, runs and settles a single task from one queue on demand, for the test kit. The
 * calling thread takes the place of the {@link Dispatcher}'s loop. The broker must reply
 * at once, as the in-memory broker does.
 */
public final class ManualDispatcher {

	private final DispatcherMailbox mailbox;

	private final QueuePoller poller;

	ManualDispatcher(DispatcherMailbox mailbox, QueuePoller poller) {
		this.mailbox = mailbox;
		this.poller = poller;
	}

	/**
	 * Requests one task, which then starts on a task thread.
	 * @return whether a task was fetched. A recovery scan may be sent instead of the
	 * fetch.
	 */
	public boolean fetchOne() {
		this.poller.sendNextRequest(1, System.nanoTime());
		this.mailbox.runAll();
		return isBusy();
	}

	/**
	 * Serves the queue until the fetched task has ended and its outcome is stored.
	 * @return {@code false} if the timeout passed or this thread was interrupted first
	 */
	public boolean awaitSettled(Duration timeout) {
		long start = System.nanoTime();
		while (isBusy()) {
			long now = System.nanoTime();
			long remainingNanos = timeout.toNanos() - (now - start);
			if (remainingNanos <= 0 || Thread.currentThread().isInterrupted()) {
				return false;
			}
			this.poller.step(now);
			if (this.poller.maySend(now)) {
				this.poller.sendNextRequest(0, now);
			}
			this.mailbox.await(Math.min(remainingNanos, this.poller.maxSleep(now)));
			this.mailbox.runAll();
		}
		return true;
	}

	private boolean isBusy() {
		return this.poller.load() > 0 || this.poller.hasSettlements();
	}

}
