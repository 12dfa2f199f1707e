package io.chicory.internal.store.memory;

import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.chicory.Priority;
import io.chicory.TaskState;
import io.chicory.admin.Activity;
import io.chicory.admin.DeadLetter;
import io.chicory.internal.message.StoredError;
import io.chicory.internal.store.Lease;
import io.chicory.internal.store.PermitRequest;
import io.chicory.internal.store.QueueDepth;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.store.UniqueKey;
import io.chicory.internal.support.Names;

/**
 * Holds all state of one queue in the in-memory broker, and moves its tasks between
 * ready, delayed, throttled and leased. A caller synchronizes on the queue for the whole
 * of a change, which makes the change atomic as a Lua script is on Redis.
 */
final class MemoryQueue {

	final String name;

	/** The running tasks, by receipt. */
	final Map<String, StoredTask> leased = new LinkedHashMap<>();

	final Set<MemoryConsumer> consumers = new HashSet<>();

	/** The results that the result backend has not yet confirmed, by task id. */
	final Map<String, byte[]> pendingResults = new HashMap<>();

	final DeadLetterList deadLetters = new DeadLetterList();

	final WorkflowLinks workflowLinks = new WorkflowLinks();

	final UniqueKeyOwners uniqueKeys = new UniqueKeyOwners();

	final Deadlines deadlines = new Deadlines();

	private final Turn.Sequence turns = new Turn.Sequence();

	final LimitBuckets buckets = new LimitBuckets(this.turns, this::notifyNextDueChanged);

	final CancelledRuns cancelledRuns = new CancelledRuns(this.buckets);

	final NavigableMap<String, MemorySchedules.IndexedSchedule> schedules = new TreeMap<>(Names.UTF8_ORDER);

	final NavigableMap<Long, Activity> history = new TreeMap<>();

	/** The outbox tokens that have been seen, and until when each is kept. */
	final Map<String, Instant> outboxTokens = new HashMap<>();

	boolean paused;

	/** Every task that has not ended, by id. */
	private final Map<String, StoredTask> live = new HashMap<>();

	private final UnkeyedTasks ready = new UnkeyedTasks(this.turns);

	/** The delayed, retrying and suspended tasks, soonest first. */
	private final NavigableSet<StoredTask> delayed = new TreeSet<>(
			Comparator.<StoredTask, Instant>comparing((task) -> task.readyAt)
				.thenComparingLong((task) -> task.sequence));

	/** The suspended tasks among those, which do not count against the queue's cap. */
	private final NavigableSet<StoredTask> suspended = new TreeSet<>(this.delayed.comparator());

	private long lastSequence;

	private Instant scannedSince = Instant.MIN;

	private Instant scannedUntil = Instant.MIN;

	MemoryQueue(String name) {
		this.name = name;
	}

	int size() {
		return this.live.size();
	}

	/**
	 * Counts the tasks that the cap applies to. A task whose wait has timed out is ready.
	 */
	long countAgainstCap(Instant now) {
		return size() - this.suspended.size()
				+ this.suspended.stream().takeWhile((task) -> !task.readyAt.isAfter(now)).count();
	}

	boolean hasReady() {
		return !this.paused && this.ready.size() > 0;
	}

	long backlog() {
		return (long) this.ready.size() + this.buckets.waitingCount();
	}

	Stream<StoredTask> tasks() {
		return this.live.values().stream();
	}

	@Nullable StoredTask get(String id) {
		return this.live.get(id);
	}

	/** Returns the task with this receipt, provided that the worker holds its lease. */
	@Nullable StoredTask leasedTask(String receipt, String worker) {
		StoredTask task = this.leased.get(receipt);
		return (task != null && task.owner.equals(worker)) ? task : null;
	}

	/**
	 * Returns the journal of a leased task. This is the fencing check for journal writes.
	 * @throws StoreException if the worker no longer holds the lease
	 */
	TaskJournal leasedJournal(Lease lease) {
		if (leasedTask(lease.receipt(), lease.worker()) == null) {
			throw StoreException.leaseLost();
		}
		return this.workflowLinks.openJournal(lease.taskId());
	}

	/**
	 * Returns the task that a new task with this key would follow or replace. A task that
	 * has a journal is never replaced, because its recorded steps belong to its old
	 * arguments.
	 */
	@Nullable StoredTask ownerFor(UniqueKey key) {
		StoredTask owner = this.uniqueKeys.ownerFor(key);
		return (owner != null && key.debounced() && this.workflowLinks.journal(owner.id) != null) ? null : owner;
	}

	/** Makes a task ready, or adds it to its bucket's waiting list if it has one. */
	void makeReady(StoredTask task, Instant now) {
		makeReady(task, now, false);
	}

	/**
	 * Moves a leased task to a bucket's waiting list. The task leaves the bucket of its
	 * fairness key, if it came from one.
	 */
	void throttle(StoredTask task, PermitRequest permitRequest, Instant now) {
		releasePermit(task, now);
		this.buckets.update(task, now, (bucket) -> bucket.unregister(task));
		task.waitingOrder = task.sequence;
		this.buckets.register(task, permitRequest);
		makeReady(task, now);
	}

	void release(StoredTask task, boolean begun, Instant now) {
		if (!begun) {
			this.buckets.update(task, now, (bucket) -> bucket.refund(task));
		}
		makeReady(task, now, task.priority != Priority.HIGH);
	}

	private void makeReady(StoredTask task, Instant now, boolean released) {
		releasePermit(task, now);
		move(task, TaskState.PENDING, now);
		task.released = released;
		if (task.bucket != null) {
			task.waitingOrder = (task.waitingOrder != 0) ? task.waitingOrder : task.sequence;
			this.buckets.update(task, now, (bucket) -> bucket.waitingList.add(task));
		}
		else {
			this.ready.add(task);
			this.consumers.forEach(MemoryConsumer::notifyIfWatching);
		}
	}

	void delay(StoredTask task, TaskState state, Instant due, Instant now) {
		releasePermit(task, now);
		move(task, state, due);
		this.delayed.add(task);
		if (state == TaskState.WAITING) {
			this.suspended.add(task);
		}
		if (this.delayed.first().equals(task)) {
			notifyNextDueChanged();
		}
	}

	void notifyNextDueChanged() {
		this.consumers.forEach((consumer) -> consumer.listener().onNextDueChanged());
	}

	/** Marks a leased at-most-once task as started, which gives it a new receipt. */
	void start(StoredTask task) {
		move(task, TaskState.STARTED, task.readyAt);
		task.started = true;
		task.deliveryCount = 1;
		this.leased.put(task.receipt(), task);
	}

	private void move(StoredTask task, TaskState state, Instant readyAt) {
		detach(task);
		task.state = state;
		task.readyAt = readyAt;
		task.sequence = ++this.lastSequence;
		task.deliveryCount = 0;
		task.started = false;
		this.live.put(task.id, task);
	}

	private void releasePermit(StoredTask task, Instant now) {
		task.readmitted = false;
		this.buckets.update(task, now, (bucket) -> bucket.release(task, now));
	}

	private void detach(StoredTask task) {
		this.leased.remove(task.receipt());
		this.ready.remove(task);
		this.delayed.remove(task);
		this.suspended.remove(task);
	}

	/** Removes a task, and frees its permit, its unique key and its deadline. */
	void remove(StoredTask task, Instant now) {
		detach(task);
		releasePermit(task, now);
		this.live.remove(task.id);
		this.uniqueKeys.free(task);
		this.deadlines.remove(task.id);
		this.buckets.update(task, now, (bucket) -> bucket.unregister(task));
	}

	void promoteDue(Instant now) {
		while (!this.delayed.isEmpty() && !this.delayed.first().readyAt.isAfter(now)) {
			makeReady(this.delayed.first(), now);
		}
	}

	/** Returns the time until the next delayed task or permit is due, if any will be. */
	@Nullable Duration nextDue(Instant now) {
		Instant next = this.buckets.nextRefresh();
		if (!this.delayed.isEmpty() && this.delayed.first().readyAt.isBefore(next)) {
			next = this.delayed.first().readyAt;
		}
		return next.equals(Instant.MAX) ? null : Duration.between(now, next);
	}

	/**
	 * Leases the task whose {@link Turn} it is, among those that are ready or may be
	 * granted a permit.
	 */
	@Nullable StoredTask leaseNext(Instant now) {
		Turn turn = firstTurn(now);
		if (turn == null) {
			return null;
		}
		StoredTask task = turn.equals(this.ready.firstTurn()) ? this.ready.takeFirst() : this.buckets.takeFirst(now);
		task.state = TaskState.STARTED;
		this.leased.put(task.receipt(), task);
		return task;
	}

	private @Nullable Turn firstTurn(Instant now) {
		Turn unkeyed = this.ready.firstTurn();
		Turn keyed = this.buckets.firstTurn(now);
		return (keyed == null || (unkeyed != null && unkeyed.compareTo(keyed) < 0)) ? unkeyed : keyed;
	}

	/**
	 * Returns the priority of the task that a fetch would take, or the lowest if none.
	 */
	Priority highestReadyPriority(Instant now) {
		Turn turn = firstTurn(now);
		return (turn != null) ? turn.priority() : Priority.LOW;
	}

	List<StoredTask> leasedByPriority() {
		return this.leased.values().stream().sorted(Comparator.comparing((task) -> task.priority)).toList();
	}

	/**
	 * Records a recovery scan, and tells whether scans have run for a whole period with
	 * no gap as long as that period. Until then, expired leases may be due to an outage.
	 */
	boolean recordRecoveryScan(Instant now, Duration period) {
		if (!now.isBefore(this.scannedUntil)) {
			this.scannedSince = now;
		}
		this.scannedUntil = now.plus(period);
		return !now.isBefore(this.scannedSince.plus(period));
	}

	TaskStatus status(String id, Instant now, boolean withDetails) {
		StoredTask task = this.live.get(id);
		if (task != null) {
			return new TaskStatus.Live(task.stateAt(now), this.name, withDetails ? task.snapshot(now) : null);
		}
		DeadLetter deadLetter = this.deadLetters.findByTaskId(id);
		if (deadLetter != null) {
			return new TaskStatus.DeadLettered(
					new StoredError(deadLetter.errorType(), deadLetter.errorMessage(), "").summary(),
					deadLetter.trace(), withDetails ? deadLetter : null);
		}
		byte[] result = this.pendingResults.get(id);
		return (result != null) ? new TaskStatus.Ended(result) : new TaskStatus.Unknown(true);
	}

	QueueDepth depth(Instant now) {
		List<Instant> readySince = Stream
			.concat(this.ready.stream(), this.delayed.stream().takeWhile((task) -> !task.readyAt.isAfter(now)))
			.map((task) -> task.readyAt)
			.toList();
		long permitted = this.buckets.readyCount(now);
		long throttled = this.buckets.waitingCount() - permitted;
		boolean hasActiveConsumer = now.isBefore(this.scannedUntil);
		// With no worker left, nothing takes back the permits of one that died. The
		// backlog behind them lacks only a worker, so it ages from a lease's renewal.
		Stream<Instant> abandonedSince = (throttled > 0 && !hasActiveConsumer)
				? this.leased.values().stream().filter((task) -> task.bucket != null).map((task) -> task.leaseRenewedAt)
				: Stream.empty();
		Duration oldest = Stream.of(readySince.stream(), this.buckets.oldestReadySince(now).stream(), abandonedSince)
			.flatMap(Function.identity())
			.min(Comparator.naturalOrder())
			.map((since) -> Duration.between(since, now))
			.orElse(Duration.ZERO);
		long suspended = this.delayed.stream()
			.filter((task) -> task.state == TaskState.WAITING && task.readyAt.isAfter(now))
			.count();
		return new QueueDepth(readySince.size() + permitted,
				size() - readySince.size() - suspended - this.buckets.waitingCount() - this.leased.size(), throttled,
				this.leased.size(), suspended, this.deadLetters.size(), oldest, hasActiveConsumer, this.paused);
	}

}
