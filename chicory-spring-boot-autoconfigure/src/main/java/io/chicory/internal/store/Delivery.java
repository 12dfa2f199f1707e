package io.chicory.internal.store;

import java.time.Instant;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;

/**
 * A task that a consumer holds the lease on. Times are by the broker's clock.
 *
 * @param receipt names the stored entry within its queue; the same for each delivery of
 * it
 * @param indexKey what the queue's index holds the entry under, normally the task's id;
 * empty if it is not in the index
 * @param priority its priority
 * @param data its message, which may be anything at all
 * @param deliveryCount 1, plus the times that it was recovered from a worker that fell
 * silent
 * @param started whether an earlier holder settled it with {@link Settlement.Start}
 * @param holdsPermit whether it has come through a limit, and holds a permit
 * @param readyAt when it became ready
 * @param deliveredAt when it was fetched
 * @param unknownSince what an earlier holder gave to {@link Settlement.Postpone}
 */
public record Delivery(String receipt, byte[] indexKey, Priority priority, byte[] data, int deliveryCount,
		boolean started, boolean holdsPermit, Instant readyAt, Instant deliveredAt, @Nullable Instant unknownSince) {

	/** Returns this delivery as it stands after {@link Settlement.Start}. */
	public Delivery startedAs(String newReceipt) {
		return new Delivery(newReceipt, this.indexKey, this.priority, this.data, this.deliveryCount, true,
				this.holdsPermit, this.readyAt, this.deliveredAt, this.unknownSince);
	}

}
