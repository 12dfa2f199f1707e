package io.chicory.internal.store.memory;

import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.LimitRule;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.NoOpResultBackend;
import io.chicory.internal.store.ResultBackend;

/**
 * Gives the test kit an in-memory broker and result backend that it drives by hand. The
 * store tells which tasks were enqueued and whether any can run, and resets itself
 * between tests.
 */
public final class ManualStore {

	private final MemoryBroker broker;

	private final ResultBackend backend;

	private final EnqueueRecorder recorder;

	private volatile @Nullable Baseline baseline;

	public ManualStore(Clock clock, BrokerSettings settings, boolean keepResults) {
		this.backend = keepResults ? new MemoryResultBackend(clock, settings.retention()) : new NoOpResultBackend();
		this.recorder = new EnqueueRecorder(clock);
		this.broker = new MemoryBroker(clock, settings, this.backend, this.recorder);
	}

	public Broker broker() {
		return this.broker;
	}

	public ResultBackend backend() {
		return this.backend;
	}

	/** Lists the enqueue calls that created or replaced a task, oldest first. */
	public List<EnqueueCall> calls() {
		return this.recorder.calls();
	}

	/** Tells whether a fetch from a queue would get a task now. */
	public boolean hasWork(String queueName) {
		return this.broker.read(queueName, (queue) -> {
			Instant now = this.broker.now();
			queue.promoteDue(now);
			boolean permitAvailable = queue.buckets.firstTurn(now) != null;
			return queue.hasReady() || (permitAvailable && !queue.paused);
		}).join();
	}

	/** Returns when a delayed task, a permit or an expiry of a queue is next due. */
	public Optional<Instant> nextDue(String queueName) {
		Instant now = this.broker.now();
		return this.broker
			.read(queueName,
					(queue) -> Stream
						.concat(Stream.ofNullable(queue.nextDue(now)).map(now::plus), queue.deadlines.first().stream())
						.min(Comparator.naturalOrder()))
			.join();
	}

	/**
	 * Remembers the present tasks, schedules, paused queues, and the rules and pauses of
	 * limit keys as the baseline for {@link #restore}. Only the first call has an effect.
	 */
	public void mark() {
		if (this.baseline == null) {
			List<QueueState> queues = new ArrayList<>();
			for (MemoryQueue queue : this.broker.selectQueues(null)) {
				synchronized (queue) {
					queues.add(new QueueState(queue.name, Map.copyOf(queue.schedules), queue.paused,
							queue.buckets.all().map(KeyState::of).toList()));
				}
			}
			this.baseline = new Baseline(queues, calls().stream()
				.filter((call) -> this.broker.read(call.queue(), (queue) -> queue.get(call.id()) != null).join())
				.toList());
		}
	}

	/**
	 * Resets the store to the {@linkplain #mark baseline}. Consumers must be opened again
	 * afterwards.
	 */
	public void restore() {
		Baseline marked = Objects.requireNonNull(this.baseline);
		this.broker.clear();
		if (this.backend instanceof MemoryResultBackend memory) {
			memory.clear();
		}
		this.recorder.clear();
		marked.queues().forEach((state) -> this.broker.write(state.queueName(), (queue) -> {
			queue.schedules.putAll(state.schedules());
			queue.paused = state.paused();
			state.keys().forEach((key) -> key.restore(queue.buckets, this.broker.now()));
			return queue;
		}).join());
		marked.calls()
			.forEach((call) -> this.broker
				.write(call.queue(), (queue) -> this.broker.store(queue, List.of(call.toNewTask())))
				.join());
	}

	/**
	 * Describes an enqueue call that the broker accepted.
	 *
	 * @param id the task's id; for a debounced call, the id of the first call's task
	 * @param queue the task's queue
	 * @param task the task as it was sent
	 * @param at when the call was made
	 */
	public record EnqueueCall(String id, String queue, NewTask task, Instant at) {

		// The outbox token is left out, or the broker would skip the task as a repeat.
		private NewTask toNewTask() {
			byte[] data = EnqueueOperation.messageWithId(this.task, this.id);
			return new NewTask(this.id, this.task.callerAssignedId(), this.task.priority(), this.task.delay(),
					this.task.eta(), data, this.task.uniqueKey(), this.task.permitRequest())
				.withExpiry(this.task.expiry());
		}

	}

	/** Holds the queue states and live tasks that a reset restores. */
	private record Baseline(List<QueueState> queues, List<EnqueueCall> calls) {
	}

	/** Holds one queue's schedules and limit keys, and whether the queue was paused. */
	private record QueueState(String queueName, Map<String, MemorySchedules.IndexedSchedule> schedules, boolean paused,
			List<KeyState> keys) {
	}

	/** Holds what an operator has set for one limit key. */
	private record KeyState(Limit limit, String key, @Nullable LimitRule rule, boolean paused) {

		static KeyState of(LimitBucket bucket) {
			return new KeyState(bucket.limit.settings, bucket.key, bucket.rule, bucket.paused);
		}

		void restore(LimitBuckets buckets, Instant now) {
			buckets.setRule(this.limit, this.key, this.rule, now);
			buckets.setPaused(this.limit, this.key, this.paused, now);
		}

	}

}
