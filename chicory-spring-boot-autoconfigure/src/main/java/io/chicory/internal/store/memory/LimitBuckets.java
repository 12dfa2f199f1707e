package io.chicory.internal.store.memory;

import java.time.Instant;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.LimitRule;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.PermitRequest;
import io.chicory.internal.store.Settlement;

/**
 * Holds all {@linkplain LimitBucket limit buckets} of one in-memory queue, keeps the open
 * ones in the {@linkplain Turn rotation}, and finds the next task that may be granted a
 * permit. The queue's lock guards the buckets.
 */
final class LimitBuckets {

	private final Map<String, LimitState> limits = new LinkedHashMap<>();

	/** The buckets that wait for time to pass, soonest first. */
	private final NavigableSet<LimitBucket> refreshQueue = new TreeSet<>(
			Comparator.<LimitBucket, Instant>comparing((bucket) -> bucket.refreshAt)
				.thenComparing((bucket) -> bucket.limit.settings.name())
				.thenComparing((bucket) -> bucket.key));

	private final Turn.Sequence turns;

	private final Runnable onDueSooner;

	private int waitingCount;

	/** Since when some task has been eligible without a break, if one is. */
	private @Nullable Instant eligibleSince;

	LimitBuckets(Turn.Sequence turns, Runnable onDueSooner) {
		this.turns = turns;
		this.onDueSooner = onDueSooner;
	}

	/** Counts the tasks in all waiting lists, whether or not they could have a permit. */
	int waitingCount() {
		return this.waitingCount;
	}

	/** Counts the waiting tasks that could have a permit now. */
	long readyCount(Instant now) {
		refreshDue(now);
		return this.limits.values().stream().mapToLong((limit) -> limit.readyCount(now)).sum();
	}

	/**
	 * Returns since when the oldest task that could have a permit has lacked only a
	 * worker.
	 */
	Optional<Instant> oldestReadySince(Instant now) {
		refreshDue(now);
		return this.limits.values()
			.stream()
			.flatMap((limit) -> limit.permittedTasks(now))
			.map((task) -> task.readyAt)
			.min(Comparator.naturalOrder())
			.map((readyAt) -> latest(readyAt, Objects.requireNonNull(this.eligibleSince)));
	}

	void register(StoredTask task, PermitRequest permitRequest) {
		LimitBucket bucket = bucket(permitRequest.limit(), permitRequest.limitKey());
		bucket.taskCount++;
		task.bucket = bucket;
		task.cost = permitRequest.cost();
	}

	// A limit that is not in use takes the caller's settings, until a worker fetches.
	private LimitBucket bucket(Limit settings, String key) {
		LimitState limit = this.limits.computeIfAbsent(settings.name(), (name) -> new LimitState(settings));
		if (limit.buckets.isEmpty()) {
			limit.settings = settings;
		}
		return limit.buckets.computeIfAbsent(key, (absent) -> new LimitBucket(limit, key));
	}

	/** Applies a change to a task's bucket, if the task has one. */
	void update(StoredTask task, Instant now, Consumer<LimitBucket> change) {
		if (task.bucket != null) {
			update(task.bucket, now, change);
		}
	}

	// Every change goes through this method, which keeps the counts and sorted sets
	// right.
	private void update(LimitBucket bucket, Instant now, Consumer<LimitBucket> change) {
		refreshDue(now);
		this.waitingCount -= bucket.waitingList.size();
		change.accept(bucket);
		this.waitingCount += bucket.waitingList.size();
		refresh(bucket, now);
	}

	void reportUsage(StoredTask task, Settlement.ReportUsage usage, Instant now) {
		update(task, now, (bucket) -> {
			bucket.charge((counter) -> counter.reportUsage(task, usage.cost(), now));
			if (!usage.keyPause().isZero()) {
				bucket.pausedUntil = latest(bucket.pausedUntil, now.plus(usage.keyPause()));
			}
			if (!usage.pause().isZero() && !bucket.isForFairness()) {
				bucket.limit.pausedUntil = latest(bucket.limit.pausedUntil, now.plus(usage.pause()));
			}
		});
	}

	/** Sets or clears a key's own rule, and tells whether that changed anything. */
	boolean setRule(Limit limit, String key, @Nullable LimitRule rule, Instant now) {
		refreshDue(now);
		LimitBucket bucket = bucket(limit, key);
		boolean changed = !Objects.equals(bucket.rule, rule);
		bucket.rule = rule;
		refresh(bucket, now);
		return changed;
	}

	/** Pauses or resumes a key, and tells whether that changed anything. */
	boolean setPaused(Limit limit, String key, boolean paused, Instant now) {
		refreshDue(now);
		LimitBucket bucket = bucket(limit, key);
		boolean changed = bucket.paused != paused || (!paused && bucket.pausedUntil.isAfter(now));
		bucket.paused = paused;
		bucket.pausedUntil = paused ? bucket.pausedUntil : Instant.MIN;
		refresh(bucket, now);
		return changed;
	}

	/** Returns the first turn of a bucket whose task may be granted a permit now. */
	@Nullable Turn firstTurn(Instant now) {
		refreshDue(now);
		LimitState limit = firstLimit();
		return (limit != null) ? limit.openBuckets.firstKey() : null;
	}

	/** Grants the permit of the {@link #firstTurn}, and sends its bucket to the back. */
	StoredTask takeFirst(Instant now) {
		StoredTask task = Objects.requireNonNull(Objects.requireNonNull(firstLimit()).eligible);
		update(task, now, (bucket) -> {
			bucket.grantPermit(task);
			leaveRotation(bucket);
		});
		return task;
	}

	private @Nullable LimitState firstLimit() {
		LimitState first = null;
		for (LimitState limit : this.limits.values()) {
			if (limit.eligible != null
					&& (first == null || limit.openBuckets.firstKey().compareTo(first.openBuckets.firstKey()) < 0)) {
				first = limit;
			}
		}
		return first;
	}

	Stream<LimitBucket> all() {
		return this.limits.values().stream().flatMap((limit) -> limit.buckets.values().stream());
	}

	/** Returns a limit's state for reading, which is empty if the limit is not in use. */
	LimitState find(Limit limit, Instant now) {
		refreshDue(now);
		return this.limits.getOrDefault(limit.name(), new LimitState(limit));
	}

	/** Replaces the settings of limits with a worker's, which take effect at once. */
	void applyLimits(List<Limit> workerLimits, Instant now) {
		refreshDue(now);
		for (Limit settings : workerLimits) {
			LimitState limit = this.limits.get(settings.name());
			if (limit != null && !limit.settings.equals(settings)) {
				limit.settings = settings;
				List.copyOf(limit.buckets.values()).forEach((bucket) -> refresh(bucket, now));
			}
		}
	}

	Instant nextRefresh() {
		Instant next = this.refreshQueue.isEmpty() ? Instant.MAX : this.refreshQueue.first().refreshAt;
		for (LimitState limit : this.limits.values()) {
			next = limit.refreshAt.isBefore(next) ? limit.refreshAt : next;
		}
		return next;
	}

	/**
	 * Makes each refresh that is due, as of the time at which it fell due. So places in
	 * the rotation and the ages of tasks do not depend on when somebody looks.
	 */
	private void refreshDue(Instant now) {
		for (Instant due = nextRefresh(); !due.isAfter(now); due = nextRefresh()) {
			while (!this.refreshQueue.isEmpty() && this.refreshQueue.first().refreshAt.equals(due)) {
				refresh(this.refreshQueue.first(), due);
			}
			for (LimitState limit : this.limits.values()) {
				if (limit.refreshAt.equals(due) && refresh(limit, due)) {
					this.onDueSooner.run();
				}
			}
		}
	}

	private void refresh(LimitBucket bucket, Instant now) {
		Instant soonest = nextRefresh();
		this.refreshQueue.remove(bucket);
		bucket.refresh(now);
		if (bucket.eligible == null || (bucket.turn != null && bucket.turn.priority() != bucket.eligible.priority)) {
			leaveRotation(bucket);
		}
		if (bucket.eligible != null && bucket.turn == null) {
			bucket.turn = this.turns.next(bucket.eligible.priority);
			bucket.limit.openBuckets.put(bucket.turn, bucket);
		}
		if (bucket.refreshAt.isBefore(Instant.MAX)) {
			this.refreshQueue.add(bucket);
		}
		else if (bucket.isUnused(now)) {
			bucket.limit.buckets.remove(bucket.key, bucket);
		}
		if (refresh(bucket.limit, now) || nextRefresh().isBefore(soonest)) {
			this.onDueSooner.run();
		}
	}

	/** Refreshes a limit, and tells whether it has begun to have an eligible task. */
	private boolean refresh(LimitState limit, Instant now) {
		boolean hadNone = limit.eligible == null;
		limit.refresh(now);
		this.eligibleSince = (firstLimit() != null) ? Objects.requireNonNullElse(this.eligibleSince, now) : null;
		return hadNone && limit.eligible != null;
	}

	private static void leaveRotation(LimitBucket bucket) {
		if (bucket.turn != null) {
			bucket.limit.openBuckets.remove(bucket.turn);
			bucket.turn = null;
		}
	}

	private static Instant latest(Instant one, Instant other) {
		return one.isAfter(other) ? one : other;
	}

}
