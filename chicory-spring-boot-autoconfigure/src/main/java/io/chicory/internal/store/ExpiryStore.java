package io.chicory.internal.store;

import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Keeps the deadlines of the tasks that have an {@linkplain NewTask#expiry() expiry}, by
 * the broker's clock. A task has its deadline from its enqueue until its first start, and
 * is overdue once the deadline has come. Starting and expiring are each atomic, so a task
 * never does both.
 */
public interface ExpiryStore {

	/**
	 * Removes the deadline of a leased task that is about to start, unless the task is
	 * overdue. A task that has no deadline may always start, so this is safe to repeat.
	 */
	CompletableFuture<StartResult> start(Lease lease);

	/** Lists the ids of a queue's overdue tasks, earliest deadline first. */
	CompletableFuture<List<String>> listOverdue(String queue, int pageSize);

	/**
	 * Ends an overdue task as a cancellation does, wherever the task waits. A permit that
	 * the task holds does not count against its limit.
	 * @param result the result to store, which also goes to the task's parent
	 * @return whether there was such a task
	 */
	CompletableFuture<Boolean> expire(String queue, String id, byte[] result);

	/**
	 * Removes a deadline that has come, and leaves the task that has its id. A release
	 * that knows no deadlines leaves one behind when it cancels or replaces a task.
	 */
	CompletableFuture<Void> discardOverdue(String queue, String id);

	/** Says whether a task may start, and why not. */
	enum StartResult {

		ALLOWED, OVERDUE, LEASE_LOST

	}

}
