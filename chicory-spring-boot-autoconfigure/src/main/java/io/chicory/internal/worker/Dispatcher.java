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

	private static final long MAX_SLEEP_NANOS = TimeUnit.SECONDS.toNanos(1);

	private static final long RELEASE_CHECK_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

	private static final long PAUSE_AFTER_FAULT_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

	private final Workshop shop;

	private final List<QueuePoller> pollers;

	private final Deadline nextReleaseCheck = Deadline.dueNow();

	private final ReentrantLock turnLock = new ReentrantLock();

	// When the loop will next wake by itself. Guarded by the turn.
	private long wakesAt;

	private boolean finished;

	Dispatcher(Workshop shop, List<QueuePoller> pollers) {
		this.shop = shop;
		this.pollers = pollers;
	}

	/** Serves the queues until a shutdown is over. */
	@Override
	public void run() {
		this.shop.inbox().setInlineTurn(this::takeTurnInline);
		while (!this.finished) {
			try {
				long sleep = takeTurn();
				if (!this.finished) {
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
		this.turnLock.lock();
		try {
			this.shop.inbox().runAll();
			long now = System.nanoTime();
			long sleep = step(now);
			this.wakesAt = now + sleep;
			return sleep;
		}
		finally {
			this.turnLock.unlock();
		}
	}

	private void takeTurnInline() {
		boolean maySleepOn = false;
		if (!this.turnLock.isHeldByCurrentThread() && this.turnLock.tryLock()) {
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
				this.turnLock.unlock();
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
		releaseWaitingTasks(now);
		int load = 0;
		boolean stored = true;
		boolean recovering = false;
		for (QueuePoller poller : this.pollers) {
			poller.step(now);
			recovering |= poller.isRecovering();
			load += poller.load();
			stored &= !poller.hasSettlements();
		}
		int concurrency = this.shop.settings().concurrency();
		boolean mayFetch = !this.shop.isDraining()
				&& this.shop.quarantine().step(now, load == 0 && stored, load < concurrency);
		sendRequests(mayFetch ? concurrency + this.shop.prefetch().size(now, recovering) - load : 0, now);
		this.finished = this.shop.drain().step(now, this.shop.slots(), this.pollers);
		long sleep = Math.min(MAX_SLEEP_NANOS, this.shop.drain().maxSleep(now));
		if (load > concurrency) {
			sleep = Math.min(sleep, this.nextReleaseCheck.remaining(now));
		}
		for (QueuePoller poller : this.pollers) {
			sleep = Math.min(sleep, poller.maxSleep(now));
		}
		return sleep;
	}

	private void releaseWaitingTasks(long now) {
		if (this.shop.isDraining() || this.nextReleaseCheck.isDue(now)) {
			this.nextReleaseCheck.setIn(RELEASE_CHECK_INTERVAL_NANOS);
			this.shop.slots()
				.removeWaiting((task) -> this.shop.isDraining() || this.shop.prefetch().hasWaitedTooLong(task, now))
				.forEach((task) -> task.feed.release(task));
		}
	}

	// A queue whose request is under way keeps its share for when that is answered. One
	// that is failing probes with a single slot, as it may tie that up until it times
	// out.
	private void sendRequests(int slots, long now) {
		int free = slots;
		for (QueuePoller poller : this.pollers) {
			if (poller.health().isFailing() && poller.maySend(now)) {
				poller.sendNextRequest((free-- > 0) ? 1 : 0, now);
			}
		}
		List<QueuePoller> fetching = new ArrayList<>(this.pollers);
		fetching.removeIf((poller) -> !poller.wantsSlots() || poller.health().isFailing());
		fetching.sort(Comparator.comparingLong((poller) -> poller.lastFetchAt() - now));
		int[] shares = SlotAllocator.allocate(free, fetching.stream().mapToInt(QueuePoller::load).toArray());
		for (QueuePoller poller : this.pollers) {
			if (poller.maySend(now)) {
				int turn = fetching.indexOf(poller);
				poller.sendNextRequest((turn >= 0) ? shares[turn] : 0, now);
			}
		}
	}

}
