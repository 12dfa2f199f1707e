package io.chicory.internal.store;

import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;
import io.chicory.TaskState;
import io.chicory.admin.Activity;
import io.chicory.admin.LimitInfo;
import io.chicory.admin.LimitRule;

/**
 * Reads and changes a broker's queues for operators: it searches tasks, pauses queues,
 * describes limits and keeps the activity history. The admin API and the dashboard are
 * built on this interface. Each call does a bounded amount of work, so that it cannot
 * stall the workers.
 */
public interface BrokerInspector {

	/** The number of periods that a queue's activity history keeps. */
	int HISTORY_PERIODS = 360;

	/**
	 * Searches one page of the tasks that are in a state. A task that moves during a
	 * search may be missed, be returned twice, or be returned in another state.
	 * @param cursor the previous result's next cursor, or an empty string to begin; any
	 * other value fails with an {@link IllegalArgumentException}
	 * @param text the text that a task's message must contain
	 */
	CompletableFuture<ScanResult> scan(String queue, TaskState state, String cursor, String text, int pageSize);

	/**
	 * Deletes an entry that has no index key because another program added it, unless a
	 * worker has fetched the entry.
	 * @return whether the entry was deleted
	 */
	CompletableFuture<Boolean> deleteForeignEntry(String queue, TaskSnapshot entry);

	/**
	 * Reads a task's journal for display. The values of steps, signals and children's
	 * outcomes may be cut after a few thousand characters.
	 * @param ended whether to read the journal that is retained after the task has ended
	 */
	CompletableFuture<Journal> journal(String queue, String id, boolean ended);

	/**
	 * Pauses or resumes a queue for all workers, and tells whether that changed anything.
	 */
	CompletableFuture<Boolean> setPaused(String queue, boolean paused);

	/** Describes a limit's present usage, with at most {@code maxKeys} limit keys. */
	CompletableFuture<LimitInfo> describeLimit(String queue, Limit limit, int maxKeys);

	/**
	 * Describes one limit key, which need not be in use. A store need not count the
	 * running tasks of a fairness key.
	 */
	CompletableFuture<LimitInfo.Key> describeKey(String queue, Limit limit, String key);

	/**
	 * Gives a limit key a rule of its own, in place of any that it had.
	 * @param rule the rule, or {@code null} for the key to have the limit's numbers again
	 * @return whether that changed anything
	 */
	CompletableFuture<Boolean> setKeyRule(String queue, Limit limit, String key, @Nullable LimitRule rule);

	/**
	 * Pauses a limit key until it is resumed. Resuming also ends a pause that a task has
	 * asked for.
	 * @return whether that changed anything
	 */
	CompletableFuture<Boolean> setKeyPaused(String queue, Limit limit, String key, boolean paused);

	/**
	 * Adds a worker's counts to the current period of the queue's activity history, and
	 * records the queue's backlog there.
	 */
	CompletableFuture<Void> recordActivity(String queue, long succeeded, long failed);

	CompletableFuture<ActivityHistory> history(String queue);

	/**
	 * Describes a task that was waiting or running when it was inspected.
	 *
	 * @param indexKey the task's key in the queue's index, or an empty string if the task
	 * is not indexed
	 * @param location where the broker stores the task, in a form that only the broker
	 * reads
	 * @param state the task's state
	 * @param throttled whether the task is waiting for a permit from a limit
	 * @param priority the task's priority
	 * @param data the task's message
	 * @param time when the task became ready or will be due; {@code null} if it has no
	 * such time
	 * @param worker the worker that holds the lease; a {@link BrokerInspector#scan scan}
	 * need not fill this in
	 */
	record TaskSnapshot(String indexKey, String location, TaskState state, boolean throttled, Priority priority,
			byte[] data, @Nullable Instant time, @Nullable String worker) {
	}

	/**
	 * Holds one page of the tasks that a {@link #scan} found.
	 *
	 * @param tasks the tasks that matched
	 * @param examined how many tasks were looked at
	 * @param nextCursor where the next call continues, or {@code null} at the end
	 */
	record ScanResult(List<TaskSnapshot> tasks, long examined, @Nullable String nextCursor) {
	}

	/**
	 * Holds a queue's counts of succeeded, failed and waiting tasks for each period.
	 *
	 * @param now the broker's time
	 * @param periods the periods for which activity was recorded, in any order and of any
	 * age
	 */
	record ActivityHistory(Instant now, List<Activity> periods) {
	}

}
