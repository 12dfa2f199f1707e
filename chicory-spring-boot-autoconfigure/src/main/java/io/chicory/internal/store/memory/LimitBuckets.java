package io.chicory.internal.store.memory;

import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeSet;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.LimitInfo;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.PermitRequest;
import io.chicory.internal.support.Names;

/**
 * Holds all {@linkplain LimitBucket limit buckets} of one in-memory queue, and finds the
 * next throttled task that may be granted a permit. The queue's lock guards the buckets.
 */
final class LimitBuckets {

	private final Map<String, LimitBucket> buckets = new HashMap<>();

	/** The end of each limit's pause, by the limit's name. */
	private final Map<String, Instant> pauses = new HashMap<>();

	/** The eligible task of each bucket that has one, in the order of fetching. */
	private final NavigableSet<StoredTask> eligibleTasks = new TreeSet<>(LimitBucket.WAITING_ORDER);

	/** The buckets that wait for time to pass, soonest first. */
	private final NavigableSet<LimitBucket> refreshQueue = new TreeSet<>(
			Comparator.<LimitBucket, Instant>comparing((bucket) -> bucket.refreshAt)
				.thenComparing((bucket) -> bucket.name));

	private final Runnable onDueSooner;

	private int throttledCount;

	LimitBuckets(Runnable onDueSooner) {
		this.onDueSooner = onDueSooner;
	}

	int throttledCount() {
		return this.throttledCount;
	}

	Stream<StoredTask> eligibleTasks() {
		return this.eligibleTasks.stream();
	}

	void register(StoredTask task, PermitRequest permitRequest) {
		LimitBucket bucket = this.buckets.computeIfAbsent(permitRequest.bucket(),
				(name) -> new LimitBucket(permitRequest));
		bucket.taskCount++;
		task.bucket = bucket;
		task.cost = permitRequest.cost();
	}

	/**
	 * Applies a change to a task's bucket, if the task has one, and refreshes the bucket.
	 * Every change must go through this method, which keeps the counts and sorted sets
	 * right.
	 */
	void update(StoredTask task, Instant now, Consumer<LimitBucket> change) {
		LimitBucket bucket = task.bucket;
		if (bucket != null) {
			this.throttledCount -= bucket.waitingList.size();
			change.accept(bucket);
			this.throttledCount += bucket.waitingList.size();
			refresh(bucket, now);
		}
	}

	void pause(Limit limit, Instant until) {
		this.pauses.merge(limit.name(), until, BinaryOperator.maxBy(Comparator.naturalOrder()));
	}

	/**
	 * Returns the first throttled task that may be granted a permit now.
	 * @param workerLimits the worker's limits by name, which override those of the
	 * buckets
	 */
	@Nullable StoredTask firstEligible(Map<String, Limit> workerLimits, Instant now) {
		while (!this.refreshQueue.isEmpty() && !this.refreshQueue.first().refreshAt.isAfter(now)) {
			refresh(this.refreshQueue.first(), workerLimits, now);
		}
		while (!this.eligibleTasks.isEmpty()) {
			StoredTask task = this.eligibleTasks.first();
			LimitBucket bucket = Objects.requireNonNull(task.bucket);
			refresh(bucket, workerLimits, now);
			if (task.equals(bucket.eligible)) {
				return task;
			}
		}
		return null;
	}

	LimitInfo describe(String queue, Limit limit, int maxKeys, Instant now) {
		List<LimitInfo.Key> keys = this.buckets.values()
			.stream()
			.filter((bucket) -> bucket.limit.name().equals(limit.name()))
			.map(LimitBucket::describe)
			.filter((key) -> key.key().isEmpty() || key.throttled() > 0)
			.sorted(Comparator.comparing(LimitInfo.Key::key, Names.UTF8_ORDER))
			.toList();
		Instant pausedUntil = this.pauses.getOrDefault(limit.name(), Instant.MIN);
		return limit.describe(queue, keys.stream().mapToLong(LimitInfo.Key::throttled).sum(),
				pausedUntil.isAfter(now) ? pausedUntil : null, keys.stream().limit(maxKeys).toList(),
				new LimitInfo.Usage(0, 0, 0));
	}

	/**
	 * Refreshes every bucket under a worker's limits, so that a raised limit takes effect
	 * at once.
	 */
	void applyLimits(Map<String, Limit> workerLimits, Instant now) {
		List.copyOf(this.buckets.values()).forEach((bucket) -> refresh(bucket, workerLimits, now));
	}

	Instant nextRefresh() {
		return this.refreshQueue.isEmpty() ? Instant.MAX : this.refreshQueue.first().refreshAt;
	}

	private void refresh(LimitBucket bucket, Map<String, Limit> workerLimits, Instant now) {
		bucket.limit = workerLimits.getOrDefault(bucket.limit.name(), bucket.limit);
		refresh(bucket, now);
	}

	private void refresh(LimitBucket bucket, Instant now) {
		Instant soonest = nextRefresh();
		StoredTask wasEligible = bucket.eligible;
		if (wasEligible != null) {
			this.eligibleTasks.remove(wasEligible);
		}
		this.refreshQueue.remove(bucket);
		bucket.refresh(now, this.pauses.getOrDefault(bucket.limit.name(), Instant.MIN));
		if (bucket.eligible != null) {
			this.eligibleTasks.add(bucket.eligible);
		}
		else if (bucket.refreshAt.isBefore(Instant.MAX)) {
			this.refreshQueue.add(bucket);
		}
		else if (bucket.isUnused()) {
			this.buckets.remove(bucket.name);
		}
		if ((bucket.eligible != null && wasEligible == null) || bucket.refreshAt.isBefore(soonest)) {
			this.onDueSooner.run();
		}
	}

}
