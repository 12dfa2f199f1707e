package io.chicory.internal.store.memory;

import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeSet;
import java.util.function.BinaryOperator;
import java.util.function.Consumer;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.LimitInfo;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.Ticket;
import io.chicory.internal.support.Names;

/**
 * One queue's gates, kept in the order in which they need a worker. The queue's lock
 * guards it.
 */
final class LimitGates {

	private final Map<String, LimitGate> gates = new HashMap<>();

	private final Map<String, Instant> pauses = new HashMap<>();

	private final NavigableSet<StoredTask> open = new TreeSet<>(LimitGate.IN_TURN);

	private final NavigableSet<LimitGate> alarms = new TreeSet<>(
			Comparator.<LimitGate, Instant>comparing((gate) -> gate.alarm).thenComparing((gate) -> gate.name));

	private final Runnable onSooner;

	private int parked;

	LimitGates(Runnable onSooner) {
		this.onSooner = onSooner;
	}

	int parked() {
		return this.parked;
	}

	void issue(StoredTask task, Ticket ticket) {
		LimitGate gate = this.gates.computeIfAbsent(ticket.gate(), (name) -> new LimitGate(ticket));
		gate.tickets++;
		task.gate = gate;
		task.cost = ticket.cost();
	}

	/**
	 * Changes a task's gate, if it has one, and reviews that.
	 */
	void change(StoredTask task, Instant now, Consumer<LimitGate> change) {
		LimitGate gate = task.gate;
		if (gate != null) {
			this.parked -= gate.line.size();
			change.accept(gate);
			this.parked += gate.line.size();
			review(gate, now);
		}
	}

	void pause(Limit limit, Instant until) {
		this.pauses.merge(limit.name(), until, BinaryOperator.maxBy(Comparator.naturalOrder()));
	}

	/**
	 * Returns the first task that may pass its gate.
	 * @param own the worker's limits, which replace those that the gates have
	 */
	@Nullable StoredTask first(Map<String, Limit> own, Instant now) {
		while (!this.alarms.isEmpty() && !this.alarms.first().alarm.isAfter(now)) {
			review(this.alarms.first(), own, now);
		}
		while (!this.open.isEmpty()) {
			StoredTask task = this.open.first();
			LimitGate gate = Objects.requireNonNull(task.gate);
			review(gate, own, now);
			if (task.equals(gate.open)) {
				return task;
			}
		}
		return null;
	}

	LimitInfo describe(String queue, Limit limit, int count, Instant now) {
		List<LimitInfo.Key> keys = this.gates.values()
			.stream()
			.filter((gate) -> gate.limit.name().equals(limit.name()))
			.map(LimitGate::describe)
			.filter((key) -> key.key().isEmpty() || key.throttled() > 0)
			.sorted(Comparator.comparing(LimitInfo.Key::key, Names.STORED_ORDER))
			.toList();
		Instant pausedUntil = this.pauses.getOrDefault(limit.name(), Instant.MIN);
		return limit.describe(queue, keys.stream().mapToLong(LimitInfo.Key::throttled).sum(),
				pausedUntil.isAfter(now) ? pausedUntil : null, keys.stream().limit(count).toList());
	}

	/**
	 * Reviews every gate under a worker's limits, so that a raised one need not wait for
	 * their alarms.
	 */
	void apply(Map<String, Limit> own, Instant now) {
		List.copyOf(this.gates.values()).forEach((gate) -> review(gate, own, now));
	}

	Instant nextAlarm() {
		return this.alarms.isEmpty() ? Instant.MAX : this.alarms.first().alarm;
	}

	private void review(LimitGate gate, Map<String, Limit> own, Instant now) {
		gate.limit = own.getOrDefault(gate.limit.name(), gate.limit);
		review(gate, now);
	}

	private void review(LimitGate gate, Instant now) {
		Instant soonest = nextAlarm();
		StoredTask wasOpen = gate.open;
		if (wasOpen != null) {
			this.open.remove(wasOpen);
		}
		this.alarms.remove(gate);
		gate.review(now, this.pauses.getOrDefault(gate.limit.name(), Instant.MIN));
		if (gate.open != null) {
			this.open.add(gate.open);
		}
		else if (gate.alarm.isBefore(Instant.MAX)) {
			this.alarms.add(gate);
		}
		else if (gate.isUnused()) {
			this.gates.remove(gate.name);
		}
		if ((gate.open != null && wasOpen == null) || gate.alarm.isBefore(soonest)) {
			this.onSooner.run();
		}
	}

}
