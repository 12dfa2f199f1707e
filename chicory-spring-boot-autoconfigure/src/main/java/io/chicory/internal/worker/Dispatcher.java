package io.chicory.internal.worker;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/**
 * A worker's loop. It never blocks on Redis and runs none of users' code, so nothing that
 * either does can stop leases from being renewed. The thread that brings a routine answer
 * takes the next turn itself if it can, since waking the loop and being woken by it would
 * take longer than the turn.
 */
final class Dispatcher implements Runnable {

	private static final Log logger = LogFactory.getLog(Dispatcher.class);

	private static final long LONGEST_SLEEP_NANOS = TimeUnit.SECONDS.toNanos(1);

	private static final long SWEEP_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

	private static final long PAUSE_AFTER_FAULT_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

	private final Workshop shop;

	private final List<QueueFeed> feeds;

	private final Alarm sweep = Alarm.ringingNow();

	private final ReentrantLock turn = new ReentrantLock();

	// When the loop will next wake by itself. Guarded by the turn.
	private long wakesAt;

	private boolean over;

	Dispatcher(Workshop shop, List<QueueFeed> feeds) {
		this.shop = shop;
		this.feeds = feeds;
	}

	/** Serves the queues until a shutdown is over. */
	@Override
	public void run() {
		this.shop.inbox().allowTurns(this::takeTurnHere);
		while (!this.over) {
			try {
				long sleep = takeTurn();
				if (!this.over) {
					this.shop.inbox().await(sleep);
				}
			}
			catch (Throwable ex) {
				LockSupport.parkNanos(PAUSE_AFTER_FAULT_NANOS);
				logFault(ex);
			}
		}
	}

	private long takeTurn() {
		this.turn.lock();
		try {
			this.shop.inbox().runAll();
			long now = System.nanoTime();
			long sleep = step(now);
			this.wakesAt = now + sleep;
			return sleep;
		}
		finally {
			this.turn.unlock();
		}
	}

	private void takeTurnHere() {
		boolean maySleepOn = false;
		if (!this.turn.isHeldByCurrentThread() && this.turn.tryLock()) {
			try {
				if (!this.shop.isDraining() && this.shop.inbox().runRoutine()) {
					long now = System.nanoTime();
					maySleepOn = step(now) >= this.wakesAt - now;
				}
			}
			catch (Throwable ex) {
				logFault(ex);
			}
			finally {
				this.turn.unlock();
			}
		}
		if (!maySleepOn) {
			this.shop.inbox().wake();
		}
	}

	private static void logFault(Throwable fault) {
		try {
			logger.error("The worker's loop met a fault, and goes on", fault);
		}
		catch (OutOfMemoryError ex) {
			// A task has filled the heap. That task fails, and the loop must outlive it.
		}
	}

	/** Does what is due, and returns how long there is nothing more to do. */
	private long step(long now) {
		handBackWaiting(now);
		int load = 0;
		boolean stored = true;
		boolean recovering = false;
		for (QueueFeed feed : this.feeds) {
			feed.step(now);
			recovering |= feed.isRecovering();
			load += feed.load();
			stored &= !feed.hasSettlements();
		}
		int concurrency = this.shop.settings().concurrency();
		boolean mayFetch = !this.shop.isDraining()
				&& this.shop.quarantine().step(now, load == 0 && stored, load < concurrency);
		ask(mayFetch ? concurrency + this.shop.prefetch().size(now, recovering) - load : 0, now);
		this.over = this.shop.drain().step(now, this.shop.slots(), this.feeds);
		long sleep = Math.min(LONGEST_SLEEP_NANOS, this.shop.drain().sleepLimit(now));
		if (load > concurrency) {
			sleep = Math.min(sleep, this.sweep.remaining(now));
		}
		for (QueueFeed feed : this.feeds) {
			sleep = Math.min(sleep, feed.sleepLimit(now));
		}
		return sleep;
	}

	private void handBackWaiting(long now) {
		if (this.shop.isDraining() || this.sweep.hasRung(now)) {
			this.sweep.setIn(SWEEP_NANOS);
			this.shop.slots()
				.removeWaiting((job) -> this.shop.isDraining() || this.shop.prefetch().hasWaitedTooLong(job, now))
				.forEach((job) -> job.feed.handBack(job));
		}
	}

	// A queue whose request is under way keeps its share for when that is answered. One
	// that is failing probes with a single slot, as it may tie that up until it times
	// out.
	private void ask(int slots, long now) {
		int free = slots;
		for (QueueFeed feed : this.feeds) {
			if (feed.progress().isFailing() && feed.mayAsk(now)) {
				feed.ask((free-- > 0) ? 1 : 0, now);
			}
		}
		List<QueueFeed> hungry = new ArrayList<>(this.feeds);
		hungry.removeIf((feed) -> !feed.wantsSlots() || feed.progress().isFailing());
		hungry.sort(Comparator.comparingLong((feed) -> feed.lastTurn() - now));
		int[] shares = SlotShares.of(free, hungry.stream().mapToInt(QueueFeed::load).toArray());
		for (QueueFeed feed : this.feeds) {
			if (feed.mayAsk(now)) {
				int turn = hungry.indexOf(feed);
				feed.ask((turn >= 0) ? shares[turn] : 0, now);
			}
		}
	}

}
