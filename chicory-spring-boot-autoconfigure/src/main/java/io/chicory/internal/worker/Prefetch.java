package io.chicory.internal.worker;

import java.util.concurrent.TimeUnit;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.QueueConsumer;

/**
 * How many jobs a worker holds beyond its slots. Unless that is fixed, it holds extra
 * ones only while it is getting through short tasks: for those a round trip is a real
 * delay, whereas holding long ones would keep them from idle workers.
 */
final class Prefetch {

	private static final long SHORT_TASK_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

	private static final long WINDOW_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

	private static final long MAX_WAIT_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

	private static final int MIN_SHORT_TASKS = 16;

	// The shortest tasks get through a job for each slot in less than a round trip, so of
	// those it holds what it does in 10 ms, up to two full exchanges.
	private static final int LOOKAHEADS_PER_WINDOW = 10;

	private static final int MAX_LOOKAHEAD_TASKS = 2 * QueueConsumer.MAX_BATCH;

	private static final int SMALL_MESSAGE_BYTES = 16 * 1024;

	private final @Nullable Integer fixedSize;

	private final int concurrency;

	private long windowStart = System.nanoTime();

	private int shortTasksInLastWindow;

	private int shortTasksInThisWindow;

	private final Deadline largeMessageExpiry = Deadline.dueNow();

	Prefetch(@Nullable Integer fixedSize, int concurrency) {
		// Those who ask for one task at a time expect a strict order of priorities.
		this.fixedSize = (fixedSize == null && concurrency == 1) ? Integer.valueOf(0) : fixedSize;
		this.concurrency = concurrency;
	}

	void onTaskEnded(long nanos) {
		if (nanos < SHORT_TASK_NANOS) {
			this.shortTasksInThisWindow++;
		}
	}

	void onReceived(Delivery delivery) {
		if (delivery.data().length > SMALL_MESSAGE_BYTES) {
			this.largeMessageExpiry.setIn(2 * MAX_WAIT_NANOS);
		}
	}

	/**
	 * Returns how many to hold.
	 * @param recovering whether a dead worker's tasks are being taken. Nothing is known
	 * of how long those run, and they cannot be handed back.
	 */
	int size(long now, boolean recovering) {
		if (now - this.windowStart >= WINDOW_NANOS) {
			this.shortTasksInLastWindow = (now - this.windowStart < 2 * WINDOW_NANOS) ? this.shortTasksInThisWindow : 0;
			this.shortTasksInThisWindow = 0;
			this.windowStart = now;
		}
		int recent = Math.max(this.shortTasksInLastWindow, this.shortTasksInThisWindow);
		if (this.fixedSize != null) {
			return this.fixedSize;
		}
		if (recovering || recent < MIN_SHORT_TASKS) {
			return 0;
		}
		int lookahead = this.largeMessageExpiry.isDue(now)
				? Math.min(recent / LOOKAHEADS_PER_WINDOW, MAX_LOOKAHEAD_TASKS) : 0;
		return Math.max(Math.min(recent, this.concurrency), lookahead);
	}

	/** Tells whether a waiting job was taken on a wrong guess, and should go back. */
	boolean hasWaitedTooLong(LeasedTask task, long now) {
		// Handing back makes a new entry, which would forget how many workers it has
		// cost.
		return this.fixedSize == null && task.delivery().deliveryCount() == 1 && now - task.receivedAt > MAX_WAIT_NANOS;
	}

}
