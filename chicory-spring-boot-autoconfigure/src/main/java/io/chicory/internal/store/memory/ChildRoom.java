package io.chicory.internal.store.memory;

import java.time.Instant;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskState;
import io.chicory.internal.store.NewTask;

/**
 * Decides how many children an in-memory queue has room for under its cap, as
 * {@code room.lua} does on Redis.
 *
 * @param queue the children's queue, whose lock the caller holds
 * @param parent the children's parent, if it is in that queue. It does not count, since
 * it is about to be suspended.
 * @param now the broker's time
 */
record ChildRoom(MemoryQueue queue, @Nullable StoredTask parent, Instant now) {

	long count(long cap, NewTask firstChild) {
		if (cap == 0) {
			return Long.MAX_VALUE;
		}
		long room = cap - this.queue.countAgainstCap(this.now) + ((this.parent != null) ? 1 : 0);
		if (room > 0) {
			return room;
		}
		// The throttled tasks may be waiting for the parent to end.
		boolean stuck = this.queue.buckets.waitingCount() > 0
				&& this.queue.tasks().noneMatch((task) -> !task.equals(this.parent) && isAhead(task, firstChild));
		return stuck ? 1 : 0;
	}

	private boolean isAhead(StoredTask task, NewTask child) {
		LimitBucket bucket = task.bucket;
		return switch (task.state) {
			case PENDING -> bucket == null || (bucket.eligible != null && bucket.limit.eligible != null)
					|| (child.permitRequest() != null && bucket.serves(child.permitRequest()));
			case SCHEDULED, RETRY ->
				!task.readyAt.isAfter((child.eta() != null) ? child.eta() : this.now.plus(child.delay()));
			default -> task.state == TaskState.STARTED;
		};
	}

}
