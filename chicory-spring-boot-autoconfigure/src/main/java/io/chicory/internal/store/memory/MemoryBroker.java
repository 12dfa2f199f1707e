package io.chicory.internal.store.memory;

import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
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
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerInspector;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.CallerAssignedIds;
import io.chicory.internal.store.DeadLetterStore;
import io.chicory.internal.store.EnqueueResult;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.store.QueueDepth;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.store.ScheduleStore;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.store.UpdateStore;

/**
 * The broker in memory. It calls its backend outside any lock, as a watcher may call
 * back.
 */
public final class MemoryBroker implements Broker {

	private final Clock clock;

	private final BrokerSettings settings;

	private final ResultBackend backend;

	private final MemoryJournals journals = new MemoryJournals(this);

	private final Map<String, MemoryQueue> queues = new ConcurrentHashMap<>();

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

	/**
	 * Stores tasks, all or none, under their queue's lock.
	 */
	List<EnqueueResult> store(MemoryQueue queue, List<NewTask> tasks) {
		Supplier<List<EnqueueResult>> enqueue = () -> new EnqueueOperation(queue, now()).store(tasks,
				this.settings.maxLength());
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
	public CompletableFuture<TaskStatus> find(String id, @Nullable String queueName) {
		for (MemoryQueue queue : selectQueues(queueName)) {
			synchronized (queue) {
				TaskStatus status = queue.status(id, now());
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
				endTask(queue, task, result, result, false);
				queue.consumers.forEach((consumer) -> consumer.listener().onTaskCancelled(task.receipt()));
			}
			return runFollowUps(queue).thenApply((copied) -> true);
		}
		return CompletableFuture.completedFuture(false);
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
		return new MemorySchedules(this);
	}

	@Override
	public JournalStore journals() {
		return this.journals;
	}

	@Override
	public UpdateStore updates() {
		return new MemoryUpdates(this);
	}

	@Override
	public BrokerInspector inspector() {
		return new MemoryInspector(this);
	}

	@Override
	public boolean isManual() {
		return this.recorder != null;
	}

	/** Empties every queue, but for the tokens of rows that an outbox may send again. */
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

	/** Works on a queue under its lock. One that was never used is empty. */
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
	 * Changes a queue under its lock, which makes it one that is in use.
	 */
	<T> CompletableFuture<T> write(String queueName, Function<MemoryQueue, T> work) {
		this.queues.computeIfAbsent(queueName, MemoryQueue::new);
		return read(queueName, work);
	}

	/**
	 * Ends a task, under its queue's lock. {@link #runFollowUps} must come next.
	 * @param outcome the result for its parent, if it has one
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
	 * Lets go of removed dead letters, under their queue's lock, and counts them.
	 * {@link #runFollowUps} must come next.
	 */
	int discardDeadLetters(MemoryQueue queue, List<DeadLetter> deadLetters) {
		deadLetters
			.forEach((deadLetter) -> queue.workflowLinks.close(deadLetter.taskId(), now(), this.settings.retention()));
		return deadLetters.size();
	}

	/**
	 * Tells the parents and children of tasks that have ended, and copies their results
	 * to the backend. Those that it refuses stay for the next time.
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

	List<MemoryQueue> selectQueues(@Nullable String queueName) {
		return this.queues.values()
			.stream()
			.filter((queue) -> queueName == null || queue.name.equals(queueName))
			.toList();
	}

}
