package io.chicory.internal.store.memory;

import java.nio.charset.StandardCharsets;
import java.time.Instant;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;
import io.chicory.TaskState;
import io.chicory.internal.store.Delivery;

/**
 * A task in a {@link MemoryQueue}, whose lock guards it.
 */
final class StoredTask {

	final String id;

	final Priority priority;

	byte[] data;

	TaskState state = TaskState.PENDING;

	/** Orders tasks, and is new each time that the task moves. */
	long sequence;

	/** When it became ready, or will. */
	Instant readyAt;

	@Nullable Instant unknownSince;

	String owner = "";

	Instant leaseExpiresAt = Instant.MIN;

	int deliveryCount;

	boolean started;

	boolean released;

	@Nullable String uniqueKey;

	@Nullable LimitBucket bucket;

	long cost;

	/** Its place in its gate's line, which it keeps; 0 until it has one. */
	long waitingOrder;

	/** Whether it has a new permit, after its worker died, that no worker has used. */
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

	/** Returns the priority at which it is fetched. */
	Priority fetchPriority() {
		return this.released ? Priority.HIGH : this.priority;
	}

	String receipt() {
		return Long.toString(this.sequence);
	}

	Delivery toDelivery(Instant now) {
		return new Delivery(receipt(), this.id.getBytes(StandardCharsets.UTF_8), this.priority, this.data,
				this.deliveryCount, this.started, this.bucket != null, this.readyAt, now, this.unknownSince);
	}

}
