package io.chicory.internal.store.memory;

import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.DeadLetter;
import io.chicory.internal.message.ResultHeader;
import io.chicory.internal.store.ApplicationDirectory;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerInspector;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.CallerAssignedIds;
import io.chicory.internal.store.DeadLetterStore;
import io.chicory.internal.store.EnqueueResult;
import io.chicory.internal.store.ExpiryStore;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.MessageRewrite;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.store.QueueDepth;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.store.ScheduleStore;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.store.UpdateStore;

/**
 * Implements the {@link Broker} in this JVM's memory, for tests and for trying Chicory
 * without Redis. Each queue is a {@link MemoryQueue} with its own lock. The result
 * backend is called outside any lock, because a watcher of a result may call back into
 * the broker.
 */
public final class MemoryBroker implements Broker {

	private final Clock clock;

	private final BrokerSettings settings;

	private final ResultBackend backend;

	private final MemoryJournals journals = new MemoryJournals(this);

	private final MemorySchedules schedules = new MemorySchedules(this);

	private final MemoryApplications applications = new MemoryApplications(this);

	private final Map<String, MemoryQueue> queues = new ConcurrentHashMap<>();

	/** Records enqueues for a {@link ManualStore}; {@code null} in any other broker. */
	private final @Nullable EnqueueRecorder recorder;

	public MemoryBroker(Clock clock, BrokerSettings settings, ResultBackend backend) {
		this(clock, settings, backend, null);
	}

	MemoryBroker(Clock clock, BrokerSettings settings, ResultBackend backend, @Nullable EnqueueRecorder recorder) {
		this.recorder = recorder;
		this.clock = clock;
		this.settings = settings;
		this.backend = backend;
	}

	@Override
	public CompletableFuture<List<EnqueueResult>> enqueue(String queueName, List<NewTask> tasks) {
		return CallerAssignedIds.enqueue(tasks, (id) -> find(id, null), this.backend,
				(rest) -> write(queueName, (queue) -> store(queue, rest)));
	}

	/** Stores tasks, all or none. The caller holds the queue's lock. */
	List<EnqueueResult> store(MemoryQueue queue, List<NewTask> tasks) {
		return store(queue, tasks, this.settings.maxLength());
	}

	/**
	 * Stores as many children as there is room for, and returns their number. The caller
	 * holds the queue's lock.
	 * @param parent the parent, if it is in the same queue
	 */
	int storeChildren(MemoryQueue queue, List<NewTask> children, @Nullable StoredTask parent) {
		long room = children.isEmpty() ? 0
				: new ChildRoom(queue, parent, now()).count(this.settings.maxLength(), children.get(0));
		return store(queue, children.stream().limit(room).toList(), 0).size();
	}

	private List<EnqueueResult> store(MemoryQueue queue, List<NewTask> tasks, long cap) {
		Supplier<List<EnqueueResult>> enqueue = () -> new EnqueueOperation(queue, now()).store(tasks, cap);
		return (this.recorder != null) ? this.recorder.record(queue, tasks, enqueue) : enqueue.get();
	}

	@Override
	public CompletableFuture<Void> expireOutboxTokens(String queueName, List<String> tokens) {
		return CompletableFuture.allOf(read(queueName, (queue) -> {
			tokens.forEach((token) -> queue.outboxTokens.replace(token, now().plus(EXPIRING_TOKEN_TTL)));
			return queue.outboxTokens.values().removeIf(now()::isAfter);
		}));
	}

	@Override
	public CompletableFuture<TaskStatus> find(String id, @Nullable String queueName, boolean withDetails) {
		for (MemoryQueue queue : selectQueues(queueName)) {
			synchronized (queue) {
				TaskStatus status = queue.status(id, now(), withDetails);
				if (!(status instanceof TaskStatus.Unknown)) {
					return CompletableFuture.completedFuture(status);
				}
			}
		}
		return this.backend.getResult(id)
			.thenApply((result) -> result.<TaskStatus>map(TaskStatus.Ended::new).orElse(new TaskStatus.Unknown(true)));
	}

	@Override
	public CompletableFuture<Boolean> cancel(String id, @Nullable String queueName, byte[] result) {
		for (MemoryQueue queue : selectQueues(queueName)) {
			synchronized (queue) {
				StoredTask task = queue.get(id);
				if (task == null) {
					continue;
				}
				// A readmitted task is leased, but runs nowhere yet.
				if (queue.leased.containsKey(task.receipt()) && !task.readmitted) {
					queue.cancelledRuns.add(task, now().plus(this.settings.lease()), now());
				}
				endTask(queue, task, result, result, false);
				queue.consumers.forEach((consumer) -> consumer.listener().onTaskCancelled(task.receipt()));
			}
			return runFollowUps(queue).thenApply((copied) -> true);
		}
		return CompletableFuture.completedFuture(false);
	}

	@Override
	public CompletableFuture<Optional<Instant>> reschedule(String id, String queueName, Instant dueAt,
			@Nullable MessageRewrite rewrite) {
		return read(queueName, (queue) -> new RescheduleOperation(queue, now()).move(id, dueAt, rewrite));
	}

	@Override
	public QueueConsumer openConsumer(String queueName, String worker, List<Limit> limits,
			QueueConsumer.QueueListener listener) {
		MemoryQueue queue = this.queues.computeIfAbsent(queueName, MemoryQueue::new);
		MemoryConsumer consumer = new MemoryConsumer(this, queue, this.settings, worker, limits, listener);
		synchronized (queue) {
			queue.consumers.add(consumer);
			consumer.applyLimits();
		}
		return consumer;
	}

	@Override
	public CompletableFuture<Set<String>> queues() {
		return CompletableFuture.completedFuture(new TreeSet<>(this.queues.keySet()));
	}

	@Override
	public CompletableFuture<QueueDepth> depth(String queueName) {
		return read(queueName, (queue) -> queue.depth(now()));
	}

	@Override
	public DeadLetterStore deadLetters() {
		return new MemoryDeadLetters(this, this.backend);
	}

	@Override
	public ScheduleStore schedules() {
		return this.schedules;
	}

	@Override
	public JournalStore journals() {
		return this.journals;
	}

	@Override
	public ExpiryStore expiries() {
		return new MemoryExpiries(this);
	}

	@Override
	public UpdateStore updates() {
		return new MemoryUpdates(this);
	}

	@Override
	public ApplicationDirectory applications() {
		return this.applications;
	}

	@Override
	public BrokerInspector inspector() {
		return new MemoryInspector(this);
	}

	@Override
	public boolean isManual() {
		return this.recorder != null;
	}

	/**
	 * Empties every queue. Outbox tokens are kept, because the outbox may send their rows
	 * again.
	 */
	void clear() {
		this.queues.replaceAll((queueName, old) -> {
			MemoryQueue empty = new MemoryQueue(queueName);
			synchronized (old) {
				empty.outboxTokens.putAll(old.outboxTokens);
			}
			return empty;
		});
		this.queues.values().removeIf((queue) -> queue.outboxTokens.isEmpty());
	}

	Instant now() {
		return this.clock.instant();
	}

	/**
	 * Runs a function on a queue under the queue's lock. A queue that does not exist
	 * appears empty, and is not created.
	 */
	<T> CompletableFuture<T> read(String queueName, Function<MemoryQueue, T> work) {
		MemoryQueue queue = Objects.requireNonNullElseGet(this.queues.get(queueName), () -> new MemoryQueue(queueName));
		synchronized (queue) {
			try {
				return CompletableFuture.completedFuture(work.apply(queue));
			}
			catch (StoreException ex) {
				return CompletableFuture.failedFuture(ex);
			}
		}
	}

	/**
	 * Runs a function on a queue under the queue's lock, and creates the queue if
	 * necessary.
	 */
	<T> CompletableFuture<T> write(String queueName, Function<MemoryQueue, T> work) {
		this.queues.computeIfAbsent(queueName, MemoryQueue::new);
		return read(queueName, work);
	}

	/**
	 * Ends a task. The caller holds the queue's lock, and must call {@link #runFollowUps}
	 * after releasing the lock.
	 * @param outcome the result for the task's parent, if it has a parent
	 */
	void endTask(MemoryQueue queue, StoredTask task, byte @Nullable [] result, byte @Nullable [] outcome,
			boolean deadLetter) {
		queue.remove(task, now());
		queue.workflowLinks.reportOutcome(task.id, Objects.requireNonNullElse(outcome, new byte[0]), deadLetter);
		if (!deadLetter) {
			queue.workflowLinks.close(task.id, now(), this.settings.retention());
		}
		if (result != null && this.backend.isEnabled()) {
			queue.pendingResults.put(task.id, ResultHeader.prepend(result, now()));
		}
	}

	/**
	 * Closes the journals of dead letters that have been removed, and returns the number
	 * of dead letters. The caller holds the queue's lock, and must call
	 * {@link #runFollowUps} after releasing the lock.
	 */
	int discardDeadLetters(MemoryQueue queue, List<DeadLetter> deadLetters) {
		deadLetters
			.forEach((deadLetter) -> queue.workflowLinks.close(deadLetter.taskId(), now(), this.settings.retention()));
		return deadLetters.size();
	}

	/**
	 * Does the work that ended tasks have left for outside their queue's lock: delivers
	 * outcomes to parents, cancels children, and copies pending results to the result
	 * backend. A result that the backend refuses stays pending until the next call.
	 */
	CompletableFuture<Void> runFollowUps(MemoryQueue queue) {
		Stream.generate(queue.workflowLinks.followUps::poll)
			.takeWhile(Objects::nonNull)
			.forEach((followUp) -> followUp.accept(this.journals));
		Map<String, byte[]> results;
		synchronized (queue) {
			results = Map.copyOf(queue.pendingResults);
		}
		return Futures.ignoreFailure(Futures.all(results.entrySet()
			.stream()
			.map((entry) -> this.backend.putResult(entry.getKey(), entry.getValue()).thenRun(() -> {
				synchronized (queue) {
					queue.pendingResults.remove(entry.getKey(), entry.getValue());
				}
			}))
			.toList()));
	}

	/** Returns the queue with this name, or all queues for {@code null}. */
	List<MemoryQueue> selectQueues(@Nullable String queueName) {
		return this.queues.values()
			.stream()
			.filter((queue) -> queueName == null || queue.name.equals(queueName))
			.toList();
	}

}
