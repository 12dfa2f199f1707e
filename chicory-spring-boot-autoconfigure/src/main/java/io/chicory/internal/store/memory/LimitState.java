package io.chicory.internal.store.memory;

import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.LimitInfo;
import io.chicory.internal.store.Limit;
import io.chicory.internal.support.Names;

/**
 * Holds what all keys of one limit share in the in-memory broker: the settings, the pause
 * and the total. Only the limit's first open bucket may have a permit. So the keys keep
 * their places while the total holds them back, and a cheap task does not overtake a
 * costly one. The queue's lock guards the state.
 */
final class LimitState {

	private static final Limit NO_TOTAL = new Limit("", 0, 0, Duration.ZERO, 0);

	/** The limit's numbers. Every bucket must be refreshed when they change. */
	Limit settings;

	/** The buckets that are in use, by limit key. */
	final Map<String, LimitBucket> buckets = new LinkedHashMap<>();

	final NavigableMap<Turn, LimitBucket> openBuckets = new TreeMap<>();

	final PermitCounter total = new PermitCounter(NO_TOTAL);

	Instant pausedUntil = Instant.MIN;

	/** The task that may be granted a permit, as of the last refresh. */
	@Nullable StoredTask eligible;

	/** When the passing of time may next make a task eligible, as of the last refresh. */
	Instant refreshAt = Instant.MAX;

	LimitState(Limit settings) {
		this.settings = settings;
	}

	/** Recomputes {@link #eligible} and {@link #refreshAt}. */
	void refresh(Instant now) {
		this.total.bounds = Objects.requireNonNullElse(this.settings.total(), NO_TOTAL);
		this.total.expire(now);
		this.eligible = null;
		this.refreshAt = Instant.MAX;
		StoredTask next = this.openBuckets.isEmpty() ? null : this.openBuckets.firstEntry().getValue().eligible;
		if (next == null) {
			return;
		}
		if (this.pausedUntil.isAfter(now)) {
			this.refreshAt = this.pausedUntil;
		}
		else if (this.total.freePermits(next) == 0) {
			this.refreshAt = this.total.nextExpiry(next);
		}
		else {
			this.eligible = next;
		}
	}

	/** Counts the waiting tasks that could have a permit now. */
	long readyCount(Instant now) {
		if (this.eligible == null) {
			return 0;
		}
		this.total.expire(now);
		return permittedTasks(now).limit(this.total.freePermits(this.eligible)).count();
	}

	/**
	 * Returns the waiting tasks for which their own keys have permits, or none while the
	 * limit as a whole grants no permit.
	 */
	Stream<StoredTask> permittedTasks(Instant now) {
		return (this.eligible == null) ? Stream.empty()
				: this.openBuckets.values().stream().flatMap((bucket) -> bucket.permittedTasks(now));
	}

	LimitInfo.Key describe(String key, Instant now) {
		return this.buckets.getOrDefault(key, new LimitBucket(this, key)).describe(now);
	}

	/**
	 * Describes the limit. If there are too many keys, those with settings of their own
	 * are listed in preference to those that only have waiting tasks.
	 */
	LimitInfo describe(String queue, Limit limit, int maxKeys, Instant now) {
		List<LimitInfo.Key> keys = this.buckets.values()
			.stream()
			.filter((bucket) -> bucket.key.isEmpty() || bucket.hasOwnSettings(now) || !bucket.waitingList.isEmpty())
			.sorted(Comparator
				.<LimitBucket, Boolean>comparing((bucket) -> !bucket.key.isEmpty() && !bucket.hasOwnSettings(now))
				.thenComparing((bucket) -> bucket.key, Names.UTF8_ORDER))
			.limit(maxKeys)
			.map((bucket) -> bucket.describe(now))
			.sorted(Comparator.comparing(LimitInfo.Key::key, Names.UTF8_ORDER))
			.toList();
		return limit.describe(queue,
				this.buckets.values().stream().mapToLong((bucket) -> bucket.waitingList.size()).sum(),
				this.pausedUntil.isAfter(now) ? this.pausedUntil : null, keys, this.total.describe(now));
	}

}
