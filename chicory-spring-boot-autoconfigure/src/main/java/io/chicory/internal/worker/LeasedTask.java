package io.chicory.internal.worker;

import java.util.concurrent.TimeUnit;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Delivery;

/**
 * A delivery in a worker's hands, and the means to stop the attempt that runs it.
 */
final class LeasedTask {

	private static final long STUCK_AFTER_NANOS = TimeUnit.SECONDS.toNanos(1);

	final QueuePoller feed;

	final long receivedAt = System.nanoTime();

	/**
	 * Whether the broker has yet to answer a settlement. For the dispatcher alone.
	 */
	boolean settling;

	private volatile Delivery delivery;

	private volatile @Nullable StopReason stopReason;

	private long stoppedAt;

	private @Nullable Runnable interrupter;

	LeasedTask(QueuePoller poller, Delivery delivery) {
		this.feed = poller;
		this.delivery = delivery;
	}

	String queue() {
		return this.feed.queue();
	}

	Delivery delivery() {
		return this.delivery;
	}

	void startedAs(String receipt) {
		this.delivery = this.delivery.startedAs(receipt);
	}

	@Nullable StopReason stopReason() {
		return this.stopReason;
	}

	/** Tells the attempt to stop. The first reason stands. */
	synchronized void stop(StopReason reason) {
		if (this.stopReason != null) {
			return;
		}
		this.stopReason = reason;
		this.stoppedAt = System.nanoTime();
		if (this.interrupter != null) {
			this.interrupter.run();
		}
	}

	/**
	 * Sets how the attempt is interrupted. Once this returns, the earlier way is not
	 * used, so a thread that has moved on to another task is safe.
	 * @param interrupter quick, and none of users' code
	 * @return whether the attempt may go on
	 */
	synchronized boolean onStop(@Nullable Runnable interrupter) {
		this.interrupter = interrupter;
		return this.stopReason == null;
	}

	synchronized boolean isStuck(long now) {
		return this.stopReason != null && now - this.stoppedAt > STUCK_AFTER_NANOS;
	}

	/**
	 * Why an attempt must stop.
	 */
	enum StopReason {

		/** The task was cancelled, or another worker has it. */
		LEASE_LOST,

		TIMEOUT,

		SHUTDOWN

	}

}
