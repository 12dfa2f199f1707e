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
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskState;
import io.chicory.admin.Activity;
import io.chicory.admin.DeadLetter;
import io.chicory.internal.message.Failure;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.QueueDepth;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.store.UniqueKey;
import io.chicory.internal.support.Names;

/**
 * One queue's tasks. Callers hold its lock for the whole of a change, as a script holds
 * Redis.
 */
final class MemoryQueue {

	final String name;

	final Map<String, StoredTask> leased = new LinkedHashMap<>();

	final Set<MemoryConsumer> consumers = new HashSet<>();

	/** Results that the backend has yet to confirm. */
	final Map<String, byte[]> outcomes = new HashMap<>();

	final DeadLetterShelf dead = new DeadLetterShelf();

	final Flows flows = new Flows();

	final UniqueKeys keys = new UniqueKeys();

	final LimitGates gates = new LimitGates(this::announce);

	final NavigableMap<String, MemorySchedules.Stored> schedules = new TreeMap<>(Names.STORED_ORDER);

	final NavigableMap<Long, Activity> history = new TreeMap<>();

	/** The tokens that have been seen, and until when each is kept. */
	final Map<String, Instant> tokens = new HashMap<>();

	boolean paused;

	private final Map<String, StoredTask> live = new HashMap<>();

	private final NavigableSet<StoredTask> ready = new TreeSet<>(
			Comparator.comparing(StoredTask::lane).thenComparingLong((task) -> task.number));

	private final NavigableSet<StoredTask> delayed = new TreeSet<>(
			Comparator.<StoredTask, Instant>comparing((task) -> task.readyAt).thenComparingLong((task) -> task.number));

	private long numbers;

	private Instant attendedSince = Instant.MIN;

	private Instant attendedUntil = Instant.MIN;

	MemoryQueue(String name) {
		this.name = name;
	}

	int size() {
		return this.live.size();
	}

	boolean hasReady() {
		return !this.paused && !this.ready.isEmpty();
	}

	long backlog() {
		return (long) this.ready.size() + this.gates.parked();
	}

	Stream<StoredTask> tasks() {
		return this.live.values().stream();
	}

	@Nullable StoredTask get(String id) {
		return this.live.get(id);
	}

	/**
	 * Returns the task that a new one with this key would follow or replace. One that has
	 * a journal cannot take new arguments.
	 */
	@Nullable StoredTask ownerFor(UniqueKey key) {
		StoredTask owner = this.keys.ownerFor(key);
		return (owner != null && key.debounced() && this.flows.journal(owner.id) != null) ? null : owner;
	}

	void makeReady(StoredTask task, Instant now) {
		makeReady(task, now, false);
	}

	void takeBack(StoredTask task, boolean begun, Instant now) {
		if (!begun) {
			this.gates.change(task, now, (gate) -> gate.refund(task));
		}
		makeReady(task, now, true);
	}

	private void makeReady(StoredTask task, Instant now, boolean givenBack) {
		release(task, now);
		move(task, TaskState.PENDING, now);
		task.givenBack = givenBack;
		if (task.gate != null) {
			task.turn = (task.turn != 0) ? task.turn : task.number;
			this.gates.change(task, now, (gate) -> gate.line.add(task));
		}
		else {
			this.ready.add(task);
			this.consumers.forEach(MemoryConsumer::ring);
		}
	}

	void delay(StoredTask task, TaskState state, Instant due, Instant now) {
		release(task, now);
		move(task, state, due);
		this.delayed.add(task);
		if (this.delayed.first().equals(task)) {
			announce();
		}
	}

	void announce() {
		this.consumers.forEach((consumer) -> consumer.listener().scheduleChanged());
	}

	/**
	 * Gives a leased task a new receipt, as one that has started.
	 */
	void start(StoredTask task) {
		move(task, TaskState.STARTED, task.readyAt);
		task.started = true;
		task.deliveries = 1;
		this.leased.put(task.receipt(), task);
	}

	private void move(StoredTask task, TaskState state, Instant readyAt) {
		detach(task);
		task.state = state;
		task.readyAt = readyAt;
		task.number = ++this.numbers;
		task.deliveries = 0;
		task.started = false;
		this.live.put(task.id, task);
	}

	private void release(StoredTask task, Instant now) {
		task.granted = false;
		this.gates.change(task, now, (gate) -> gate.release(task, now));
	}

	private void detach(StoredTask task) {
		this.leased.remove(task.receipt());
		this.ready.remove(task);
		this.delayed.remove(task);
	}

	/**
	 * Removes a task, and frees whatever it held.
	 */
	void remove(StoredTask task, Instant now) {
		detach(task);
		release(task, now);
		this.live.remove(task.id);
		this.keys.free(task);
		this.gates.change(task, now, (gate) -> gate.forget(task));
	}

	void promote(Instant now) {
		while (!this.delayed.isEmpty() && !this.delayed.first().readyAt.isAfter(now)) {
			makeReady(this.delayed.first(), now);
		}
	}

	/**
	 * Returns the time until a delayed task or a permit is due.
	 */
	@Nullable Duration nextDue(Instant now) {
		Instant next = this.gates.nextAlarm();
		if (!this.delayed.isEmpty() && this.delayed.first().readyAt.isBefore(next)) {
			next = this.delayed.first().readyAt;
		}
		return next.equals(Instant.MAX) ? null : Duration.between(now, next);
	}

	/**
	 * Leases the first task that is ready or may pass its gate.
	 */
	@Nullable StoredTask take(Map<String, Limit> limits, Instant now) {
		StoredTask plain = this.ready.isEmpty() ? null : this.ready.first();
		StoredTask limited = this.gates.first(limits, now);
		StoredTask task = (limited == null || (plain != null && isBefore(plain, limited))) ? plain : limited;
		if (task != null) {
			this.ready.remove(task);
			this.gates.change(task, now, (gate) -> gate.letThrough(task));
			task.state = TaskState.STARTED;
			this.leased.put(task.receipt(), task);
		}
		return task;
	}

	private static boolean isBefore(StoredTask plain, StoredTask limited) {
		return (plain.lane() != limited.priority) ? plain.lane().compareTo(limited.priority) < 0
				: plain.number < limited.turn;
	}

	/**
	 * Notes a worker's visit, and tells whether there has been one all through the last
	 * period.
	 */
	boolean attend(Instant now, Duration period) {
		if (!now.isBefore(this.attendedUntil)) {
			this.attendedSince = now;
		}
		this.attendedUntil = now.plus(period);
		return !now.isBefore(this.attendedSince.plus(period));
	}

	TaskStatus locate(String id, Instant now) {
		StoredTask task = this.live.get(id);
		if (task != null) {
			return new TaskStatus.Live(task.stateAt(now), this.name);
		}
		DeadLetter letter = this.dead.ofTask(id);
		if (letter != null) {
			return new TaskStatus.Dead(new Failure(letter.errorType(), letter.errorMessage(), "").error(),
					letter.trace());
		}
		byte[] result = this.outcomes.get(id);
		return (result != null) ? new TaskStatus.Ended(result) : new TaskStatus.Unknown(true);
	}

	QueueDepth depth(Instant now) {
		List<Instant> readySince = Stream
			.concat(this.ready.stream(), this.delayed.stream().takeWhile((task) -> !task.readyAt.isAfter(now)))
			.map((task) -> task.readyAt)
			.toList();
		Duration oldest = readySince.stream()
			.min(Comparator.naturalOrder())
			.map((since) -> Duration.between(since, now))
			.orElse(Duration.ZERO);
		long waiting = this.delayed.stream()
			.filter((task) -> task.state == TaskState.WAITING && task.readyAt.isAfter(now))
			.count();
		return new QueueDepth(readySince.size(),
				size() - readySince.size() - waiting - this.gates.parked() - this.leased.size(), this.gates.parked(),
				this.leased.size(), waiting, this.dead.size(), oldest, now.isBefore(this.attendedUntil), this.paused);
	}

}
