package io.chicory.internal.store;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

/**
 * Stores the queues, and holds each task from its enqueue until it ends. Producers call
 * {@link #enqueue}, and workers fetch and settle tasks through a {@link QueueConsumer}.
 * There is one implementation on Redis and one in memory.
 * <p>
 * The broker alone decides how a task ends, for example when a cancellation races with a
 * success. It also sees to it that the matching result reaches the {@link ResultBackend}.
 */
public interface Broker {

	/** The maximum number of tasks in one call to {@link #enqueue}. */
	int MAX_BATCH = 500;

	/** The size in bytes at which a caller stops adding tasks to a batch. */
	int MAX_BATCH_BYTES = 1 << 20;

	/** How long the broker keeps an outbox token after {@link #expireOutboxTokens}. */
	Duration EXPIRING_TOKEN_TTL = Duration.ofMinutes(10);

	/**
	 * Stores a batch of tasks atomically. A task is skipped as a duplicate if its id is
	 * taken, or if another task owns its {@link UniqueKey}. An id is taken while its task
	 * waits, runs or is a dead letter, and while a success or failure is stored for it.
	 * @return one result for each task, in order; fails with a {@link StoreException}
	 */
	CompletableFuture<List<EnqueueResult>> enqueue(String queue, List<NewTask> tasks);

	/**
	 * Stores tasks in the same way, for a caller that may be a running task.
	 * @param caller the task that enqueues them, or {@code null} for any other caller
	 */
	default CompletableFuture<List<EnqueueResult>> enqueue(String queue, List<NewTask> tasks,
			@Nullable CallingTask caller) {
		return enqueue(queue, tasks);
	}

	/**
	 * Lets {@linkplain NewTask#outboxToken() outbox tokens} expire, because their outbox
	 * rows have been deleted. The broker keeps these tokens for another
	 * {@link #EXPIRING_TOKEN_TTL}, in case a slow sender has already read a row. Without
	 * this call it keeps a token for 30 days.
	 */
	CompletableFuture<Void> expireOutboxTokens(String queue, List<String> tokens);

	/**
	 * Finds a task by its id, or the task's result if the task has ended. Handles, the
	 * admin API and schedules all look tasks up through this method.
	 * @param queue the task's queue, or {@code null} to search all queues
	 * @param withDetails whether to read the task's message too, in the same atomic step.
	 * The status then has a snapshot of a live task, or the whole dead letter. Without
	 * details, a large result may be {@linkplain TaskStatus.Ended#truncated() truncated}.
	 */
	CompletableFuture<TaskStatus> find(String id, @Nullable String queue, boolean withDetails);

	/** Finds a task's status alone, without reading its message. */
	default CompletableFuture<TaskStatus> find(String id, @Nullable String queue) {
		return find(id, queue, false);
	}

	/**
	 * Returns the queues that may hold a task or its dead letter. A broker for which it
	 * is costly to ask every queue leaves out those that do not.
	 */
	default CompletableFuture<Set<String>> queuesWithTask(String id) {
		return queues();
	}

	/**
	 * Returns the queues that may hold a task's {@linkplain UpdateStore updates}, which
	 * outlast the task.
	 */
	default CompletableFuture<Set<String>> queuesWithUpdates(String id) {
		return queues();
	}

	/**
	 * Cancels a task that waits or runs. A worker that holds the task loses its lease,
	 * and is notified.
	 * @param queue the task's queue, or {@code null} to search all queues
	 * @param result the result to store for the cancelled task
	 * @return whether there was such a task
	 */
	CompletableFuture<Boolean> cancel(String id, @Nullable String queue, byte[] result);

	/**
	 * Changes the due time of a task that waits only for a time: a delayed task, a retry
	 * or a sleeping workflow. A task that is due already is not moved.
	 * @param dueAt the new time; a time in the past means at once
	 * @param rewrite a change to the task's message that goes with the move, if any
	 * @return when the task is due, or nothing if it was not moved
	 */
	CompletableFuture<Optional<Instant>> reschedule(String id, String queue, Instant dueAt,
			@Nullable MessageRewrite rewrite);

	/**
	 * Opens a consumer through which one worker fetches from one queue. This succeeds
	 * even while the broker is unreachable.
	 * @param worker an id that no earlier consumer of this queue has used
	 * @param limits the limits that are configured on this worker, which override those
	 * in the tasks' permit requests
	 */
	QueueConsumer openConsumer(String queue, String worker, List<Limit> limits, QueueConsumer.QueueListener listener);

	/** Returns the names of the queues that have been enqueued to or consumed. */
	CompletableFuture<Set<String>> queues();

	/** Counts a queue's tasks by state. */
	CompletableFuture<QueueDepth> depth(String queue);

	DeadLetterStore deadLetters();

	ScheduleStore schedules();

	JournalStore journals();

	ExpiryStore expiries();

	UpdateStore updates();

	BrokerInspector inspector();

	ApplicationDirectory applications();

	/**
	 * Returns the server's eviction policy, if that policy is known and could evict
	 * tasks.
	 */
	default Optional<String> unsafeEvictionPolicy() {
		return Optional.empty();
	}

	/**
	 * Tells whether tasks run only when a test asks for it. Waiting for a result from
	 * such a broker would only block the test.
	 */
	default boolean isManual() {
		return false;
	}

}
