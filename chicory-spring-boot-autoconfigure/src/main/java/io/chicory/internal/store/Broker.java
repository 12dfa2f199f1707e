package io.chicory.internal.store;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

/**
 * Holds tasks from enqueue until they end. The broker alone decides how a task ends, and
 * sees to it that the matching result reaches its {@link ResultBackend}.
 */
public interface Broker {

	/** The most tasks that one {@link #enqueue} takes. */
	int MAX_BATCH = 500;

	/** The size in bytes after which no more is added to a batch. */
	int MAX_BATCH_BYTES = 1 << 20;

	/**
	 * How long a token outlasts its row.
	 */
	Duration EXPIRING_TOKEN_TTL = Duration.ofMinutes(10);

	/**
	 * Stores tasks, all or none. A task whose id is taken is skipped: an id is taken
	 * while its task waits, runs or is a dead letter, and while a success or failure is
	 * stored for it. So is one whose {@link UniqueKey} has an owner.
	 * @return what became of each; fails with a {@link StoreException}
	 */
	CompletableFuture<List<EnqueueResult>> enqueue(String queue, List<NewTask> tasks);

	/**
	 * Says that the rows behind some {@linkplain NewTask#outboxToken() tokens} are gone.
	 * The broker keeps a token for 30 days, or for {@link #EXPIRING_TOKEN_TTL} after
	 * this, in case a slow sender has read its row.
	 */
	CompletableFuture<Void> expireOutboxTokens(String queue, List<String> tokens);

	/**
	 * Finds a task, or else its result.
	 * @param queue its queue, or {@code null} to look in all
	 */
	CompletableFuture<TaskStatus> find(String id, @Nullable String queue);

	/**
	 * Ends a task that waits or runs. Its worker, if any, loses the lease and is told.
	 * @param queue its queue, or {@code null} to look in all
	 * @param result what to store for it
	 * @return whether there was such a task
	 */
	CompletableFuture<Boolean> cancel(String id, @Nullable String queue, byte[] result);

	/**
	 * Opens a worker's side of one queue. Succeeds even while the store is down.
	 * @param worker an id that no other consumer has had
	 * @param limits the limits as this worker knows them
	 */
	QueueConsumer openConsumer(String queue, String worker, List<Limit> limits, QueueConsumer.QueueListener listener);

	/** Names the queues that have been enqueued to or consumed. */
	CompletableFuture<Set<String>> queues();

	CompletableFuture<QueueDepth> depth(String queue);

	DeadLetterStore deadLetters();

	ScheduleStore schedules();

	JournalStore journals();

	UpdateStore updates();

	BrokerInspector inspector();

	/** Names the policy, if the store is known to have one that may evict tasks. */
	default Optional<String> unsafeEvictionPolicy() {
		return Optional.empty();
	}

	/** Tells whether tasks run only when a test says so, which makes waiting futile. */
	default boolean isManual() {
		return false;
	}

}
