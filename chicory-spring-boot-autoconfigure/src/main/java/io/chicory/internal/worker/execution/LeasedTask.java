package io.chicory.internal.worker.execution;

import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.codec.CodecException;
import io.chicory.internal.store.Delivery;

/**
 * Represents a task that this worker has fetched and holds the lease on, and lets any
 * thread stop the attempt that runs it. The dispatcher creates the leased task, and
 * shares it with a task thread.
 */
public final class LeasedTask {

	private static final long STUCK_AFTER_NANOS = TimeUnit.SECONDS.toNanos(1);

	private static final long STAGE_LOST_AFTER_NANOS = TimeUnit.SECONDS.toNanos(20);

	private final String queue;

	private final long receivedAt;

	private volatile Delivery delivery;

	private volatile @Nullable StopReason stopReason;

	private long stoppedAt;

	private @Nullable Runnable interrupter;

	private boolean settling;

	private volatile @Nullable Completion completion;

	private volatile @Nullable BooleanSupplier stageEnded;

	private volatile @Nullable CodecException undecodable;

	// Only the dispatcher uses this.
	private @Nullable Long stageEndSeenAt;

	public LeasedTask(String queue, Delivery delivery, long receivedAt) {
		this.queue = queue;
		this.delivery = delivery;
		this.receivedAt = receivedAt;
	}

	public String queue() {
		return this.queue;
	}

	public Delivery delivery() {
		return this.delivery;
	}

	/** Returns the {@link System#nanoTime()} at which the worker received the task. */
	public long receivedAt() {
		return this.receivedAt;
	}

	/** Takes the new receipt that an at-most-once task gets when it is acknowledged. */
	public void startedAs(String receipt) {
		this.delivery = this.delivery.startedAs(receipt);
	}

	/** Replaces the delivery's message with its decoded or its stored form. */
	void setMessage(byte[] message) {
		this.delivery = this.delivery.withData(message);
	}

	/** Returns why the task's journal could not be decoded, if that ended the attempt. */
	@Nullable CodecException undecodable() {
		return this.undecodable;
	}

	void setUndecodable(CodecException cause) {
		this.undecodable = cause;
	}

	/**
	 * Tells whether the broker has yet to reply to a settlement of this task. Only the
	 * dispatcher reads and sets this flag.
	 */
	public boolean isSettling() {
		return this.settling;
	}

	public void setSettling(boolean settling) {
		this.settling = settling;
	}

	/** Returns the task's completion, once the task has left its worker slot. */
	public @Nullable Completion completion() {
		return this.completion;
	}

	public void setCompletion(Completion completion) {
		this.completion = completion;
	}

	/** Notes that the task's method has returned a stage, and how to see its end. */
	void awaitStage(BooleanSupplier ended) {
		this.stageEnded = ended;
	}

	/**
	 * Tells whether the task's stage ended long ago. If the task still has its worker
	 * slot then, a full heap has lost the callback that ends the attempt.
	 */
	public boolean hasStageEndedLongAgo(long now) {
		BooleanSupplier ended = this.stageEnded;
		if (this.stageEndSeenAt == null && ended != null && ended.getAsBoolean()) {
			this.stageEndSeenAt = now;
		}
		return this.stageEndSeenAt != null && now - this.stageEndSeenAt > STAGE_LOST_AFTER_NANOS;
	}

	public @Nullable StopReason stopReason() {
		return this.stopReason;
	}

	/** Tells the attempt to stop. Only the first call has an effect. */
	public synchronized void stop(StopReason reason, long now) {
		if (this.stopReason != null) {
			return;
		}
		this.stopReason = reason;
		this.stoppedAt = now;
		if (this.interrupter != null) {
			this.interrupter.run();
		}
	}

	/**
	 * Sets how {@link #stop} interrupts the attempt. Once this method returns, the
	 * previous interrupter is never called. So a thread that has moved on to another task
	 * cannot be interrupted for this task.
	 * @param interrupter a quick action that calls none of the application's code
	 * @return {@code false} if the attempt has already been told to stop
	 */
	public synchronized boolean onStop(@Nullable Runnable interrupter) {
		this.interrupter = interrupter;
		return this.stopReason == null;
	}

	/** Tells whether the attempt was told to stop more than a second ago. */
	public synchronized boolean isStuck(long now) {
		return this.stopReason != null && now - this.stoppedAt > STUCK_AFTER_NANOS;
	}

	/** Says why an attempt must stop. */
	public enum StopReason {

		/** The task was cancelled, or another worker has claimed it. */
		LEASE_LOST,

		/** The attempt has run for longer than the task's timeout. */
		TIMEOUT,

		/** The worker is shutting down, and its shutdown timeout has passed. */
		SHUTDOWN

	}

}
