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

	private static final long LONGEST_WAIT_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

	private static final int FEWEST_SHORT_TASKS = 16;

	// The shortest tasks get through a job for each slot in less than a round trip, so of
	// those it holds what it does in 10 ms, up to two full exchanges.
	private static final int MOMENTS_IN_WINDOW = 10;

	private static final int MOST_FOR_A_MOMENT = 2 * QueueConsumer.MAX_BATCH;

	private static final int SMALL_MESSAGE_BYTES = 16 * 1024;

	private final @Nullable Integer fixed;

	private final int concurrency;

	private long windowStart = System.nanoTime();

	private int inLastWindow;

	private int inThisWindow;

	private final Alarm onlySmall = Alarm.ringingNow();

	Prefetch(@Nullable Integer fixed, int concurrency) {
		// Those who ask for one task at a time expect a strict order of priorities.
		this.fixed = (fixed == null && concurrency == 1) ? Integer.valueOf(0) : fixed;
		this.concurrency = concurrency;
	}

	void onEnded(long nanos) {
		if (nanos < SHORT_TASK_NANOS) {
			this.inThisWindow++;
		}
	}

	void onReceived(Delivery delivery) {
		if (delivery.data().length > SMALL_MESSAGE_BYTES) {
			this.onlySmall.setIn(2 * LONGEST_WAIT_NANOS);
		}
	}

	/**
	 * Returns how many to hold.
	 * @param recovering whether a dead worker's tasks are being taken. Nothing is known
	 * of how long those run, and they cannot be handed back.
	 */
	int size(long now, boolean recovering) {
		if (now - this.windowStart >= WINDOW_NANOS) {
			this.inLastWindow = (now - this.windowStart < 2 * WINDOW_NANOS) ? this.inThisWindow : 0;
			this.inThisWindow = 0;
			this.windowStart = now;
		}
		int recent = Math.max(this.inLastWindow, this.inThisWindow);
		if (this.fixed != null) {
			return this.fixed;
		}
		if (recovering || recent < FEWEST_SHORT_TASKS) {
			return 0;
		}
		int forAMoment = this.onlySmall.hasRung(now) ? Math.min(recent / MOMENTS_IN_WINDOW, MOST_FOR_A_MOMENT) : 0;
		return Math.max(Math.min(recent, this.concurrency), forAMoment);
	}

	/** Tells whether a waiting job was taken on a wrong guess, and should go back. */
	boolean hasWaitedTooLong(Job job, long now) {
		// Handing back makes a new entry, which would forget how many workers it has
		// cost.
		return this.fixed == null && job.delivery().count() == 1 && now - job.receivedAt > LONGEST_WAIT_NANOS;
	}

}
