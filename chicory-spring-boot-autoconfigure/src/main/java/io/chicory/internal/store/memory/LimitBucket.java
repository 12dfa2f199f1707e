package io.chicory.internal.store.memory;

import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;
import io.chicory.admin.LimitInfo;
import io.chicory.admin.LimitRule;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.PermitRequest;

/**
 * Enforces one limit for one limit key in the in-memory broker. The bucket keeps the
 * key's waiting list, its own rule and its pauses, and works out which task may run next.
 * The bucket is open while the key has a permit for that task, though the
 * {@linkplain LimitState limit as a whole} may still hold the task back. The queue's lock
 * guards the bucket.
 */
final class LimitBucket {

	final LimitState limit;

	final String key;

	final NavigableSet<StoredTask> waitingList = new TreeSet<>(
			Comparator.<StoredTask, Priority>comparing((task) -> task.priority)
				.thenComparingLong((task) -> task.waitingOrder));

	/** How many live tasks use this bucket, whether delayed, waiting or running. */
	int taskCount;

	/** The key's own numbers, which replace the limit's. */
	@Nullable LimitRule rule;

	/** Whether an operator has paused the key. */
	boolean paused;

	/** When the pause that a task asked for ends. */
	Instant pausedUntil = Instant.MIN;

	/** The task for which the key has a permit, as of the last refresh. */
	@Nullable StoredTask eligible;

	/** The bucket's place in the rotation, while the bucket is open. */
	@Nullable Turn turn;

	/** When the passing of time next changes this bucket, as of the last refresh. */
	Instant refreshAt = Instant.MAX;

	private final PermitCounter permits;

	/** The task that last got the permit of a key whose concurrency is 1. */
	private @Nullable StoredTask exclusiveHolder;

	LimitBucket(LimitState limit, String key) {
		this.limit = limit;
		this.key = key;
		this.permits = new PermitCounter(limit.settings);
	}

	boolean serves(PermitRequest request) {
		return request.limit().name().equals(this.limit.settings.name()) && request.limitKey().equals(this.key);
	}

	/** Tells whether this is the bucket of a fairness key, which has no bounds. */
	boolean isForFairness() {
		return this.limit.settings.equals(Limit.FAIRNESS);
	}

	/** Recomputes {@link #eligible} and {@link #refreshAt}. */
	void refresh(Instant now) {
		Limit settings = this.limit.settings;
		this.permits.bounds = (this.rule != null) ? settings.overriddenBy(this.rule) : settings;
		this.permits.expire(now);
		StoredTask next = this.paused ? null : nextWaiting();
		if (this.pausedUntil.isAfter(now)) {
			this.eligible = null;
			this.refreshAt = this.pausedUntil;
		}
		else {
			this.eligible = (next != null && this.permits.freePermits(next) > 0) ? next : null;
			this.refreshAt = (this.eligible != null) ? Instant.MAX : this.permits.nextExpiry(next);
		}
	}

	// Where one task runs at a time, a task that has begun keeps its turn until it ends.
	// So tasks stay in order through retries, releases and crashes.
	private @Nullable StoredTask nextWaiting() {
		if (this.exclusiveHolder != null && this.permits.bounds.concurrency() == 1) {
			return this.waitingList.contains(this.exclusiveHolder) ? this.exclusiveHolder : null;
		}
		return this.waitingList.isEmpty() ? null : this.waitingList.first();
	}

	/** Returns the waiting tasks for which the key has permits now. */
	Stream<StoredTask> permittedTasks(Instant now) {
		if (this.eligible == null) {
			return Stream.empty();
		}
		this.permits.expire(now);
		long free = this.permits.freePermits(this.eligible);
		return (free == 1) ? Stream.of(this.eligible) : this.waitingList.stream().limit(free);
	}

	/** Applies a change to the key's permits and to those of the limit's total. */
	void charge(Consumer<PermitCounter> change) {
		change.accept(this.permits);
		change.accept(this.limit.total);
	}

	void grantPermit(StoredTask task) {
		this.waitingList.remove(task);
		this.exclusiveHolder = (this.permits.bounds.concurrency() == 1) ? task : null;
		charge((counter) -> counter.grant(task));
	}

	/** Takes back the permit of a task that never started. */
	void refund(StoredTask task) {
		charge((counter) -> counter.refund(task));
	}

	/** Removes a task from the waiting list, and takes back its permit. */
	void release(StoredTask task, Instant now) {
		this.waitingList.remove(task);
		charge((counter) -> counter.release(task, now));
	}

	void unregister(StoredTask task) {
		this.taskCount--;
		if (task.equals(this.exclusiveHolder)) {
			this.exclusiveHolder = null;
		}
	}

	/** Returns the period of the key's permits, if its own rule has a rate or a cost. */
	@Nullable Duration ownPeriod() {
		return (this.rule != null && (this.rule.rate() != null || this.rule.cost() != null)) ? this.permits.bounds.per()
				: null;
	}

	/** Tells whether the key is paused or has a rule of its own. */
	boolean hasOwnSettings(Instant now) {
		return this.rule != null || this.paused || this.pausedUntil.isAfter(now);
	}

	boolean isUnused(Instant now) {
		return this.taskCount == 0 && this.permits.isEmpty() && !hasOwnSettings(now);
	}

	LimitInfo.Key describe(Instant now) {
		LimitInfo.Usage usage = this.permits.describe(now);
		return new LimitInfo.Key(this.key, this.waitingList.size(), usage.running(), usage.calls(), usage.cost(),
				this.rule, this.paused, this.pausedUntil.isAfter(now) ? this.pausedUntil : null);
	}

}
