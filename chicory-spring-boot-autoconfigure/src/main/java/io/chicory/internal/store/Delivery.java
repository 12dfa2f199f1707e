package io.chicory.internal.store;

import java.time.Duration;
import java.time.Instant;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;

/**
 * Carries a task that the broker has leased to a worker: the task's message, and the
 * receipt with which the worker renews the lease and {@linkplain Settlement settles} the
 * task. If the lease expires first, the task is delivered again. Times are by the
 * broker's clock.
 *
 * @param receipt identifies the stored entry within its queue; a redelivery after an
 * expired lease has the same receipt
 * @param indexKey the entry's key in the queue's index, normally the task's id; empty if
 * the entry is not indexed
 * @param priority the task's priority
 * @param data the task's message, which has not been validated and may be any bytes
 * @param deliveryCount 1, plus the number of times that the task was recovered after its
 * lease expired
 * @param started whether the task has been settled with {@link Settlement.Start}, so that
 * it must not run again if it is recovered
 * @param holdsPermit whether a limit has granted the task a permit to run
 * @param readyAt when the task became ready
 * @param deliveredAt when the task was fetched
 * @param unknownSince when a worker first {@linkplain Settlement.Postpone postponed} the
 * task because it did not know the task
 * @param usagePeriod the period for which the permit counts, if the task's limit key has
 * a rule of its own with a rate or a cost
 * @param fairnessOnly whether the permit is only a fairness key's, and is no limit's
 */
public record Delivery(String receipt, byte[] indexKey, Priority priority, byte[] data, int deliveryCount,
		boolean started, boolean holdsPermit, Instant readyAt, Instant deliveredAt, @Nullable Instant unknownSince,
		@Nullable Duration usagePeriod, boolean fairnessOnly) {

	public Delivery(String receipt, byte[] indexKey, Priority priority, byte[] data, int deliveryCount, boolean started,
			boolean holdsPermit, Instant readyAt, Instant deliveredAt, @Nullable Instant unknownSince) {
		this(receipt, indexKey, priority, data, deliveryCount, started, holdsPermit, readyAt, deliveredAt, unknownSince,
				null, false);
	}

	/** Tells whether the task must join a waiting list before it may run. */
	public boolean lacksPermitFor(PermitRequest request) {
		return !this.holdsPermit || (this.fairnessOnly && !request.limit().equals(Limit.FAIRNESS));
	}

	public Delivery withData(byte[] message) {
		return new Delivery(this.receipt, this.indexKey, this.priority, message, this.deliveryCount, this.started,
				this.holdsPermit, this.readyAt, this.deliveredAt, this.unknownSince, this.usagePeriod,
				this.fairnessOnly);
	}

	/** Returns this delivery as it is after {@link Settlement.Start}. */
	public Delivery startedAs(String newReceipt) {
		return new Delivery(newReceipt, this.indexKey, this.priority, this.data, this.deliveryCount, true,
				this.holdsPermit, this.readyAt, this.deliveredAt, this.unknownSince, this.usagePeriod,
				this.fairnessOnly);
	}

}
