package io.chicory.internal.store.memory;

import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.LimitInfo;
import io.chicory.internal.store.Limit;

/**
 * Counts permits against a rate, a cost and a concurrency in the in-memory broker: those
 * in use, and those whose period has not ended. Each limit key has a counter, and each
 * limit has one more for its total. The queue's lock guards the counter.
 */
final class PermitCounter {

	/** The numbers to count against. */
	Limit bounds;

	private final Map<StoredTask, Usage> permits = new HashMap<>();

	/**
	 * The {@linkplain CancelledRuns cancelled runs} that count as running until they
	 * expire.
	 */
	private final Set<StoredTask> stopping = new HashSet<>();

	/** The usages whose period has begun and not ended, oldest first. */
	private final Deque<Usage> window = new ArrayDeque<>();

	private long calls;

	private long cost;

	PermitCounter(Limit bounds) {
		this.bounds = bounds;
	}

	/**
	 * Drops the usage whose period has ended, and the cancelled runs that have expired.
	 */
	void expire(Instant now) {
		while (!windowMovesAt().isAfter(now)) {
			Usage past = this.window.remove();
			this.calls -= past.calls;
			this.cost -= past.cost;
			past.calls = 0;
		}
		this.stopping.removeIf((run) -> !run.leaseExpiresAt.isAfter(now));
	}

	private Instant windowMovesAt() {
		return this.window.isEmpty() ? Instant.MAX : this.window.element().begunAt.plus(this.bounds.per());
	}

	/**
	 * Returns when the passing of time may next free a permit for a task, or
	 * {@link Instant#MAX} if it will not.
	 * @param next the task that waits, or {@code null} to learn when anything expires
	 */
	Instant nextExpiry(@Nullable StoredTask next) {
		Instant soonest = (next == null || freeInWindow(next) == 0) ? windowMovesAt() : Instant.MAX;
		for (StoredTask run : this.stopping) {
			soonest = run.leaseExpiresAt.isBefore(soonest) ? run.leaseExpiresAt : soonest;
		}
		return soonest;
	}

	/** Returns how many tasks that cost as much as this one could have a permit now. */
	long freePermits(StoredTask task) {
		long free = (this.bounds.concurrency() > 0) ? this.bounds.concurrency() - running() : Long.MAX_VALUE;
		return Math.max(0, Math.min(free, freeInWindow(task)));
	}

	private long freeInWindow(StoredTask task) {
		long free = (this.bounds.rate() > 0) ? this.bounds.rate() - this.calls : Long.MAX_VALUE;
		if (this.bounds.cost() > 0) {
			// A task that costs more than the bound runs once the window is empty.
			long each = Math.min(task.cost, this.bounds.cost());
			long left = this.bounds.cost() - this.cost;
			if (each > 0 || left < 0) {
				free = Math.min(free, left / Math.max(1, each));
			}
		}
		return Math.max(0, free);
	}

	// A run is listed as stopping just before it gives up its permit, and counts once.
	private long running() {
		return this.permits.size() + this.stopping.stream().filter((run) -> !this.permits.containsKey(run)).count();
	}

	void grant(StoredTask task) {
		this.permits.put(task, this.bounds.hasWindow() ? addUsage(1, task.cost) : new Usage(0, 0));
	}

	private Usage addUsage(int moreCalls, long moreCost) {
		this.calls += moreCalls;
		this.cost += moreCost;
		return new Usage(moreCalls, moreCost);
	}

	/**
	 * Begins the period for which a task's permit counts, and corrects the estimated cost
	 * if the actual cost is given.
	 */
	void reportUsage(StoredTask task, @Nullable Long actualCost, Instant now) {
		Usage usage = this.permits.get(task);
		if (usage == null || !usage.counted) {
			return;
		}
		startPeriod(usage, now);
		if (actualCost != null && actualCost > task.cost) {
			startPeriod(addUsage(0, actualCost - task.cost), now);
		}
		else if (actualCost != null && usage.calls > 0) {
			this.cost -= usage.cost - actualCost;
			usage.cost = actualCost;
		}
	}

	private void startPeriod(Usage usage, Instant now) {
		if (usage.begunAt.equals(Instant.MAX)) {
			usage.begunAt = now;
			this.window.add(usage);
		}
	}

	/**
	 * Takes back the permit of a task that never started, so that it counts for nothing.
	 */
	void refund(StoredTask task) {
		Usage usage = this.permits.get(task);
		if (usage != null && usage.begunAt.equals(Instant.MAX)) {
			this.calls -= usage.calls;
			this.cost -= usage.cost;
			this.permits.remove(task);
		}
	}

	/** Takes back a task's permit. Its usage still counts until its period ends. */
	void release(StoredTask task, Instant now) {
		reportUsage(task, null, now);
		this.permits.remove(task);
	}

	void addStopping(StoredTask run) {
		this.stopping.add(run);
	}

	boolean isEmpty() {
		return this.permits.isEmpty() && this.stopping.isEmpty() && this.window.isEmpty();
	}

	LimitInfo.Usage describe(Instant now) {
		expire(now);
		return new LimitInfo.Usage(running(), this.calls, this.cost);
	}

	/** Holds the calls and cost that one permit counts against the sliding window. */
	private static final class Usage {

		final boolean counted;

		int calls;

		long cost;

		/** When the period began, or {@link Instant#MAX} until the task has started. */
		Instant begunAt = Instant.MAX;

		Usage(int calls, long cost) {
			this.counted = calls > 0;
			this.calls = calls;
			this.cost = cost;
		}

	}

}
