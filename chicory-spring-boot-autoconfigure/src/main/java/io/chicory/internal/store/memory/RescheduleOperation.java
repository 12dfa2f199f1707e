package io.chicory.internal.store.memory;

import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Optional;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskState;
import io.chicory.internal.store.MessageRewrite;

/**
 * Changes the due time of a delayed task, a retry or a sleeping workflow in an in-memory
 * queue. The caller holds the queue's lock.
 */
final class RescheduleOperation {

	private final MemoryQueue queue;

	private final Instant now;

	RescheduleOperation(MemoryQueue queue, Instant now) {
		this.queue = queue;
		this.now = now;
	}

	/** Returns when the task is due, or nothing if the task does not wait for a time. */
	Optional<Instant> move(String id, Instant dueAt, @Nullable MessageRewrite rewrite) {
		StoredTask task = this.queue.get(id);
		if (task == null || !task.readyAt.isAfter(this.now)) {
			return Optional.empty();
		}
		Instant due = dueAt.isAfter(this.now) ? dueAt : this.now;
		if (task.state == TaskState.WAITING && !this.queue.workflowLinks.openJournal(id).moveSleep(due)) {
			return Optional.empty();
		}
		if (rewrite != null && Arrays.equals(task.data, rewrite.expected())) {
			task.data = rewrite.replacement();
		}
		// An expiry counts from the due time. That of a task which a worker did not know
		// has been counting already.
		if (task.unknownSince == null) {
			this.queue.deadlines.shift(id, Duration.between(task.readyAt, due));
		}
		this.queue.delay(task, task.state, due, this.now);
		return Optional.of(due);
	}

}
