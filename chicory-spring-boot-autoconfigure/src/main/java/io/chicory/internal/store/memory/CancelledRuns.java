package io.chicory.internal.store.memory;

import java.time.Instant;
import java.util.HashMap;
import java.util.Map;

/**
 * Tracks the runs of one in-memory queue that have been cancelled and may not have
 * stopped. Such a run counts against its limit's concurrency until its worker reports
 * that it has stopped, or stops renewing it for a whole lease. The queue's lock guards
 * the runs.
 */
final class CancelledRuns {

	private final Map<String, StoredTask> byReceipt = new HashMap<>();

	private final LimitBuckets buckets;

	CancelledRuns(LimitBuckets buckets) {
		this.buckets = buckets;
	}

	/** Adds a leased task that is about to be removed from its queue. */
	void add(StoredTask task, Instant expiry, Instant now) {
		this.byReceipt.values().removeIf((run) -> !run.leaseExpiresAt.isAfter(now));
		this.byReceipt.put(task.receipt(), task);
		setExpiry(task, expiry, now);
	}

	/** Renews the run with this receipt, if there is one and it has not expired. */
	void renew(String receipt, Instant expiry, Instant now) {
		StoredTask task = this.byReceipt.get(receipt);
		if (task != null && task.leaseExpiresAt.isAfter(now)) {
			setExpiry(task, expiry, now);
		}
	}

	void remove(String receipt, Instant now) {
		renew(receipt, now, now);
		this.byReceipt.remove(receipt);
	}

	boolean includes(String taskId, Instant now) {
		return this.byReceipt.values()
			.stream()
			.anyMatch((run) -> run.id.equals(taskId) && run.leaseExpiresAt.isAfter(now));
	}

	private void setExpiry(StoredTask task, Instant expiry, Instant now) {
		task.leaseExpiresAt = expiry;
		this.buckets.update(task, now, (bucket) -> bucket.charge((counter) -> counter.addStopping(task)));
	}

}
