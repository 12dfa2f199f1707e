package io.chicory.internal.store;

import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;
import io.chicory.TaskState;
import io.chicory.admin.Activity;
import io.chicory.admin.LimitInfo;

/**
 * What those who run a broker see and set. Each call does a bounded amount of work.
 */
public interface BrokerInspector {

	/**
	 * How many periods of activity are kept.
	 */
	int HISTORY_PERIODS = 360;

	/**
	 * Describes a task that waits or runs.
	 */
	CompletableFuture<Optional<TaskSnapshot>> inspect(String queue, String id);

	/**
	 * Looks through some of the tasks in one state. One that moves meanwhile may be
	 * missed or seen twice, or have another state.
	 * @param cursor where the last call ended, or an empty string; anything else fails
	 * with an {@link IllegalArgumentException}
	 * @param text what a message must contain
	 */
	CompletableFuture<ScanResult> scan(String queue, TaskState state, String cursor, String text, int pageSize);

	/**
	 * Deletes an entry that has no key, unless a worker has fetched it.
	 */
	CompletableFuture<Boolean> deleteForeignEntry(String queue, TaskSnapshot entry);

	/**
	 * Reads a journal, even one whose task has ended.
	 */
	CompletableFuture<Journal> journal(String queue, String id, boolean ended);

	/**
	 * Stops or lets all workers take tasks from a queue, and tells whether that is a
	 * change.
	 */
	CompletableFuture<Boolean> setPaused(String queue, boolean paused);

	CompletableFuture<LimitInfo> describeLimit(String queue, Limit limit, int maxKeys);

	/**
	 * Adds a worker's counts to the present period, and notes the backlog.
	 */
	CompletableFuture<Void> recordActivity(String queue, long succeeded, long failed);

	CompletableFuture<ActivityHistory> history(String queue);

	/**
	 * A task that waits or runs.
	 *
	 * @param indexKey what the queue's index holds it under, or an empty string
	 * @param location where the store has it
	 * @param state its state
	 * @param throttled whether it is in a limit's line
	 * @param priority its priority
	 * @param data its message
	 * @param time when it became ready or is due, if ever
	 * @param worker who holds it, where only this task was asked for
	 */
	record TaskSnapshot(String indexKey, String location, TaskState state, boolean throttled, Priority priority,
			byte[] data, @Nullable Instant time, @Nullable String worker) {
	}

	/**
	 * The answer to {@link #scan}.
	 *
	 * @param tasks those that were found
	 * @param examined how many were looked at
	 * @param nextCursor where to go on, unless that was all
	 */
	record ScanResult(List<TaskSnapshot> tasks, long examined, @Nullable String nextCursor) {
	}

	/**
	 * A queue's activity.
	 *
	 * @param now the broker's time
	 * @param periods those that have a report, in any order and of any age
	 */
	record ActivityHistory(Instant now, List<Activity> periods) {
	}

}
