package io.chicory.internal.store.memory;

import java.time.Instant;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;
import io.chicory.TaskState;
import io.chicory.internal.store.BrokerInspector.TaskSnapshot;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.support.Utf8;

/**
 * Holds the mutable state of one task in the in-memory broker: its message, its place in
 * the queue, its lease and its limit bucket. The lock of its {@link MemoryQueue} guards
 * every field.
 */
final class StoredTask {

	final String id;

	final Priority priority;

	byte[] data;

	TaskState state = TaskState.PENDING;

	/** Orders the queue's tasks, and is the receipt. Each move assigns a new number. */
	long sequence;

	/** When the task became ready, or will be due. */
	Instant readyAt;

	@Nullable Instant unknownSince;

	/** The worker that holds or last held the lease. */
	String owner = "";

	Instant leaseExpiresAt = Instant.MIN;

	/** When the lease was last given or renewed. */
	Instant leaseRenewedAt = Instant.MIN;

	int deliveryCount;

	boolean started;

	/**
	 * Whether a worker released the task, which puts it ahead of its priority's backlog.
	 */
	boolean released;

	@Nullable String uniqueKey;

	@Nullable LimitBucket bucket;

	long cost;

	/**
	 * The task's place in its bucket's waiting list, which it keeps across attempts; 0
	 * until it has a place.
	 */
	long waitingOrder;

	/**
	 * Whether the task got a new permit after its lease expired, and has not yet been
	 * claimed by a recovery scan.
	 */
	boolean readmitted;

	StoredTask(String id, Priority priority, byte[] data, Instant now) {
		this.id = id;
		this.priority = priority;
		this.data = data;
		this.readyAt = now;
	}

	TaskState stateAt(Instant now) {
		return (this.state != TaskState.STARTED && !this.readyAt.isAfter(now)) ? TaskState.PENDING : this.state;
	}

	String receipt() {
		return Long.toString(this.sequence);
	}

	Delivery toDelivery(Instant now) {
		return new Delivery(receipt(), Utf8.bytes(this.id), this.priority, this.data, this.deliveryCount, this.started,
				this.bucket != null, this.readyAt, now, this.unknownSince,
				(this.bucket != null) ? this.bucket.ownPeriod() : null,
				this.bucket != null && this.bucket.isForFairness());
	}

	TaskSnapshot snapshot(Instant now) {
		return new TaskSnapshot(this.id, receipt(), stateAt(now),
				this.bucket != null && !this.bucket.isForFairness() && this.state == TaskState.PENDING, this.priority,
				this.data, this.readyAt.equals(Instant.MAX) ? null : this.readyAt,
				(this.state == TaskState.STARTED) ? this.owner : null);
	}

}
