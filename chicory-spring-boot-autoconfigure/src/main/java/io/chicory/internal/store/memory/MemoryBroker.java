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
import io.chicory.internal.store.Backend;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.ChosenIds;
import io.chicory.internal.store.DeadLetterStore;
import io.chicory.internal.store.Enqueued;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.Inspector;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.store.QueueDepth;
import io.chicory.internal.store.ScheduleStore;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.StoredResults;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.store.UpdateStore;

/**
 * The broker in memory. It calls its backend outside any lock, as a watcher may call
 * back.
 */
public final class MemoryBroker implements Broker {

	private final Clock clock;

	private final BrokerSettings settings;

	private final Backend backend;

	private final MemoryJournals journals = new MemoryJournals(this);

	private final Map<String, MemoryQueue> queues = new ConcurrentHashMap<>();

	private final @Nullable ManualStore manual;

	public MemoryBroker(Clock clock, BrokerSettings settings, Backend backend) {
		this(clock, settings, backend, null);
	}

	MemoryBroker(Clock clock, BrokerSettings settings, Backend backend, @Nullable ManualStore manual) {
		this.manual = manual;
		this.clock = clock;
		this.settings = settings;
		this.backend = backend;
	}

	@Override
	public CompletableFuture<List<Enqueued>> enqueue(String name, List<NewTask> tasks) {
		return ChosenIds.enqueue(tasks, (id) -> find(id, null), this.backend,
				(rest) -> write(name, (queue) -> store(queue, rest)));
	}

	/**
	 * Stores tasks, all or none, under their queue's lock.
	 */
	List<Enqueued> store(MemoryQueue queue, List<NewTask> tasks) {
		Supplier<List<Enqueued>> intake = () -> new Intake(queue, now()).store(tasks, this.settings.maxLength());
		return (this.manual != null) ? this.manual.record(queue, tasks, intake) : intake.get();
	}

	@Override
	public CompletableFuture<Void> retireTokens(String name, List<String> tokens) {
		return CompletableFuture.allOf(read(name, (queue) -> {
			tokens.forEach((token) -> queue.tokens.replace(token, now().plus(RETIRED_TOKEN_LIFE)));
			return queue.tokens.values().removeIf(now()::isAfter);
		}));
	}

	@Override
	public CompletableFuture<TaskStatus> find(String id, @Nullable String name) {
		for (MemoryQueue queue : select(name)) {
			synchronized (queue) {
				TaskStatus status = queue.locate(id, now());
				if (!(status instanceof TaskStatus.Unknown)) {
					return CompletableFuture.completedFuture(status);
				}
			}
		}
		return this.backend.getResult(id)
			.thenApply((result) -> result.<TaskStatus>map(TaskStatus.Ended::new).orElse(new TaskStatus.Unknown(true)));
	}

	@Override
	public CompletableFuture<Boolean> cancel(String id, @Nullable String name, byte[] result) {
		for (MemoryQueue queue : select(name)) {
			synchronized (queue) {
				StoredTask task = queue.get(id);
				if (task == null) {
					continue;
				}
				end(queue, task, result, result, false);
				queue.consumers.forEach((consumer) -> consumer.listener().cancelled(task.receipt()));
			}
			return followUp(queue).thenApply((copied) -> true);
		}
		return CompletableFuture.completedFuture(false);
	}

	@Override
	public QueueConsumer consume(String name, String worker, List<Limit> limits, QueueConsumer.Listener listener) {
		MemoryQueue queue = this.queues.computeIfAbsent(name, MemoryQueue::new);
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
	public CompletableFuture<QueueDepth> depth(String name) {
		return read(name, (queue) -> queue.depth(now()));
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
		return this.journals;
	}

	@Override
	public Inspector inspector() {
		return new MemoryInspector(this);
	}

	@Override
	public boolean isManual() {
		return this.manual != null;
	}

	/** Empties every queue, but for the tokens of rows that an outbox may send again. */
	void clear() {
		this.queues.replaceAll((name, old) -> {
			MemoryQueue empty = new MemoryQueue(name);
			synchronized (old) {
				empty.tokens.putAll(old.tokens);
			}
			return empty;
		});
		this.queues.values().removeIf((queue) -> queue.tokens.isEmpty());
	}

	Instant now() {
		return this.clock.instant();
	}

	/** Works on a queue under its lock. One that was never used is empty. */
	<T> CompletableFuture<T> read(String name, Function<MemoryQueue, T> work) {
		MemoryQueue queue = Objects.requireNonNullElseGet(this.queues.get(name), () -> new MemoryQueue(name));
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
	<T> CompletableFuture<T> write(String name, Function<MemoryQueue, T> work) {
		this.queues.computeIfAbsent(name, MemoryQueue::new);
		return read(name, work);
	}

	/**
	 * Ends a task, under its queue's lock. {@link #followUp} must come next.
	 * @param outcome the result for its parent, if it has one
	 */
	void end(MemoryQueue queue, StoredTask task, byte @Nullable [] result, byte @Nullable [] outcome,
			boolean deadLetter) {
		queue.remove(task, now());
		queue.flows.reportOutcome(task.id, Objects.requireNonNullElse(outcome, new byte[0]), deadLetter);
		if (!deadLetter) {
			queue.flows.close(task.id, now(), this.settings.retention());
		}
		if (result != null && this.backend.isEnabled()) {
			queue.outcomes.put(task.id, StoredResults.stamp(result, now()));
		}
	}

	/**
	 * Lets go of removed dead letters, under their queue's lock, and counts them.
	 * {@link #followUp} must come next.
	 */
	int discard(MemoryQueue queue, List<DeadLetter> letters) {
		letters.forEach((letter) -> queue.flows.close(letter.taskId(), now(), this.settings.retention()));
		return letters.size();
	}

	/**
	 * Tells the parents and children of tasks that have ended, and copies their results
	 * to the backend. Those that it refuses stay for the next time.
	 */
	CompletableFuture<Void> followUp(MemoryQueue queue) {
		Stream.generate(queue.flows.errands::poll)
			.takeWhile(Objects::nonNull)
			.forEach((errand) -> errand.accept(this.journals));
		Map<String, byte[]> results;
		synchronized (queue) {
			results = Map.copyOf(queue.outcomes);
		}
		return Futures.quietly(Futures.all(results.entrySet()
			.stream()
			.map((entry) -> this.backend.putResult(entry.getKey(), entry.getValue()).thenRun(() -> {
				synchronized (queue) {
					queue.outcomes.remove(entry.getKey(), entry.getValue());
				}
			}))
			.toList()));
	}

	List<MemoryQueue> select(@Nullable String name) {
		return this.queues.values().stream().filter((queue) -> name == null || queue.name.equals(name)).toList();
	}

}
