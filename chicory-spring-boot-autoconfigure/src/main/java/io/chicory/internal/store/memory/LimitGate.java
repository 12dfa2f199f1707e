package io.chicory.internal.store.memory;

import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;
import io.chicory.admin.LimitInfo;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.Ticket;

/**
 * One limit for one key: its line of tasks, and what they have used.
 */
final class LimitGate {

	static final Comparator<StoredTask> IN_TURN = Comparator.<StoredTask, Priority>comparing((task) -> task.priority)
		.thenComparingLong((task) -> task.turn);

	final String name;

	final NavigableSet<StoredTask> line = new TreeSet<>(IN_TURN);

	Limit limit;

	int tickets;

	/** The task that may pass, as of the last review. */
	@Nullable StoredTask open;

	/** When to review it again, as of the last review. */
	Instant alarm = Instant.MAX;

	private final Map<StoredTask, Use> permits = new HashMap<>();

	private final Deque<Use> window = new ArrayDeque<>();

	private long calls;

	private long spent;

	private @Nullable StoredTask holder;

	LimitGate(Ticket ticket) {
		this.name = ticket.gate();
		this.limit = ticket.limit();
	}

	void review(Instant now, Instant pausedUntil) {
		while (!this.window.isEmpty() && !this.window.element().begunAt.plus(this.limit.per()).isAfter(now)) {
			Use past = this.window.remove();
			this.calls -= past.calls;
			this.spent -= past.cost;
			past.calls = 0;
		}
		StoredTask next = nextInLine();
		this.open = null;
		this.alarm = Instant.MAX;
		if (next == null || isSpentFor(next)) {
			this.alarm = this.window.isEmpty() ? Instant.MAX : this.window.element().begunAt.plus(this.limit.per());
		}
		else if (pausedUntil.isAfter(now)) {
			this.alarm = pausedUntil;
		}
		else if (this.limit.concurrency() == 0 || this.permits.size() < this.limit.concurrency()) {
			this.open = next;
		}
	}

	// Where one task runs at a time, a task that has begun keeps its turn until it ends.
	private @Nullable StoredTask nextInLine() {
		if (this.holder != null && this.limit.concurrency() == 1) {
			return this.line.contains(this.holder) ? this.holder : null;
		}
		return this.line.isEmpty() ? null : this.line.first();
	}

	private boolean isSpentFor(StoredTask task) {
		return (this.limit.rate() > 0 && this.calls >= this.limit.rate())
				|| (this.limit.cost() > 0 && this.spent + Math.min(task.cost, this.limit.cost()) > this.limit.cost());
	}

	void letThrough(StoredTask task) {
		this.line.remove(task);
		this.holder = (this.limit.concurrency() == 1) ? task : null;
		this.permits.put(task, this.limit.hasWindow() ? count(1, task.cost) : new Use(0, 0));
	}

	private Use count(int moreCalls, long cost) {
		this.calls += moreCalls;
		this.spent += cost;
		return new Use(moreCalls, cost);
	}

	/**
	 * Begins the period of a task's use, and corrects its cost if that is known.
	 */
	void charge(StoredTask task, @Nullable Long cost, Instant now) {
		Use use = this.permits.get(task);
		if (use == null || !use.counted) {
			return;
		}
		begin(use, now);
		if (cost != null && cost > task.cost) {
			begin(count(0, cost - task.cost), now);
		}
		else if (cost != null && use.calls > 0) {
			this.spent -= use.cost - cost;
			use.cost = cost;
		}
	}

	private void begin(Use use, Instant now) {
		if (use.begunAt.equals(Instant.MAX)) {
			use.begunAt = now;
			this.window.add(use);
		}
	}

	void refund(StoredTask task) {
		Use use = this.permits.get(task);
		if (use != null && use.begunAt.equals(Instant.MAX)) {
			this.calls -= use.calls;
			this.spent -= use.cost;
			this.permits.remove(task);
		}
	}

	/**
	 * Takes a task out of the line, and takes back its permit.
	 */
	void release(StoredTask task, Instant now) {
		this.line.remove(task);
		charge(task, null, now);
		this.permits.remove(task);
	}

	void forget(StoredTask task) {
		this.tickets--;
		if (task.equals(this.holder)) {
			this.holder = null;
		}
	}

	LimitInfo.Key describe() {
		return new LimitInfo.Key(this.name.substring(this.limit.name().length() + 1), this.line.size(),
				this.permits.size(), this.calls, this.spent);
	}

	boolean isUnused() {
		return this.tickets == 0 && this.window.isEmpty();
	}

	private static final class Use {

		final boolean counted;

		int calls;

		long cost;

		Instant begunAt = Instant.MAX;

		Use(int calls, long cost) {
			this.counted = calls > 0;
			this.calls = calls;
			this.cost = cost;
		}

	}

}
