package io.chicory.internal.worker.dispatch;

import java.util.concurrent.TimeUnit;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.worker.execution.LeasedTask;

/**
 * Decides how many tasks a worker fetches beyond its concurrency, to have ready when a
 * worker slot comes free. Unless {@code chicory.worker.prefetch} fixes the number, the
 * worker prefetches only while its tasks are very short. A round trip to the broker is a
 * real delay for short tasks, whereas holding long tasks would keep them from idle
 * workers.
 */
final class Prefetch {

	private static final long SHORT_TASK_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

	// Short tasks are counted in windows of this length.
	private static final long WINDOW_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

	private static final long MAX_WAIT_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

	// Prefetching starts when one window has this many short tasks.
	private static final int MIN_SHORT_TASKS = 16;

	// With the shortest tasks, one extra task for each worker slot is used up in less
	// than a round trip. So the worker looks ahead, and holds as many tasks as it runs in
	// a tenth of a window, up to two full polls.
	private static final int LOOKAHEADS_PER_WINDOW = 10;

	private static final int MAX_LOOKAHEAD_TASKS = 2 * QueueConsumer.MAX_BATCH;

	private static final int SMALL_MESSAGE_BYTES = 16 * 1024;

	private final @Nullable Integer fixedSize;

	private final int concurrency;

	// A large message turns the lookahead off for a while, to keep memory use small.
	private final Deadline largeMessageExpiry;

	private long windowStart;

	private int shortTasksInLastWindow;

	private int shortTasksInThisWindow;

	Prefetch(@Nullable Integer fixedSize, int concurrency, long now) {
		// A user who sets a concurrency of 1 expects tasks in strict priority order.
		this.fixedSize = (fixedSize == null && concurrency == 1) ? Integer.valueOf(0) : fixedSize;
		this.concurrency = concurrency;
		this.largeMessageExpiry = Deadline.dueAt(now);
		this.windowStart = now;
	}

	void onTaskEnded(long ranNanos) {
		if (ranNanos < SHORT_TASK_NANOS) {
			this.shortTasksInThisWindow++;
		}
	}

	void onReceived(Delivery delivery, long now) {
		if (delivery.data().length > SMALL_MESSAGE_BYTES) {
			this.largeMessageExpiry.setIn(2 * MAX_WAIT_NANOS, now);
		}
	}

	/**
	 * Returns how many tasks to hold beyond the worker's concurrency.
	 * @param recovering whether the worker is claiming a dead worker's tasks. Nothing is
	 * known of how long such tasks run, and they cannot be released.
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

	/**
	 * Tells whether a prefetched task has waited so long for a worker slot that it should
	 * be released to other workers.
	 */
	boolean hasWaitedTooLong(LeasedTask task, long now) {
		// A recovered task is never released. Releasing makes a new stream entry, which
		// would reset the delivery count that detects a task that crashes its workers.
		return this.fixedSize == null && task.delivery().deliveryCount() == 1
				&& now - task.receivedAt() > MAX_WAIT_NANOS;
	}

}
