package io.chicory.internal.store;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

import io.chicory.Priority;
import io.chicory.internal.store.StoreFixture.Taker;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Drives a queue at random, and checks each answer against a plain model of limits and
 * unique keys. No period ends while it runs.
 */
public final class RandomTraffic {

	private static final int STEPS = 600;

	private final List<Task> live = new ArrayList<>();

	private final Map<String, Long> calls = new HashMap<>();

	private final Map<String, Long> spent = new HashMap<>();

	private final StoreFixture store;

	private final List<Limit> limits;

	private final List<Taker> takers;

	private final Random random;

	private final long seed;

	public RandomTraffic(StoreFixture store, long seed, Limit... limits) {
		this.store = store;
		this.seed = seed;
		this.limits = List.of(limits);
		this.takers = List.of(store.taker(limits), store.taker(limits));
		this.random = new Random(seed);
	}

	/** Runs, and then cancels what is left. */
	public void run() {
		for (int step = 0; step < STEPS; step++) {
			int choice = this.random.nextInt(10);
			if (choice < 4 || this.live.isEmpty()) {
				enqueue("task " + step);
			}
			else if (choice < 6) {
				fetch();
			}
			else if (choice < 9) {
				settle();
			}
			else {
				cancel(pick(this.live));
			}
		}
		List.copyOf(this.live).forEach(this::cancel);
		assertThat(this.store.depth())
			.extracting(QueueDepth::ready, QueueDepth::scheduled, QueueDepth::throttled, QueueDepth::running)
			.containsOnly(0L);
	}

	private <T> T pick(List<T> options) {
		return options.get(this.random.nextInt(options.size()));
	}

	private void enqueue(String id) {
		Ticket ticket = new Ticket(pick(this.limits), pick(List.of("", "a", "ab")), this.random.nextInt(10));
		int key = this.random.nextInt(16);
		UniqueKey unique = (key < 4) ? new UniqueKey("key " + key, key < 2) : null;
		Priority priority = pick(List.of(Priority.values()));
		Task owner = this.live.stream()
			.filter((task) -> unique != null && unique.equals(task.key))
			.findFirst()
			.orElse(null);
		if (owner != null && unique.debounced() && owner.delivery != null) {
			owner.key = null;
			owner = null;
		}
		assertThat(this.store
			.offer(new NewTask(id, false, priority, Duration.ZERO, null, StoreFixture.bytes(id), unique, ticket)))
			.as("seed %d", this.seed)
			.containsExactly(new Enqueued((owner != null) ? owner.id : id, owner == null));
		if (owner == null || unique.debounced()) {
			this.live.remove(owner);
			this.live.add(new Task((owner != null) ? owner.id : id, priority, ticket, unique));
		}
	}

	// Whatever comes must be next at its gate, and nothing that could come is left out.
	private void fetch() {
		Taker taker = pick(this.takers);
		int wanted = 1 + this.random.nextInt(4);
		List<Delivery> deliveries = taker.fetch(wanted);
		for (Delivery delivery : deliveries) {
			List<Task> open = this.live.stream().filter(this::mayPass).toList();
			String id = StoreFixture.text(delivery.key());
			assertThat(open).as("seed %d", this.seed).extracting((task) -> task.id).contains(id);
			Task task = open.stream().filter((other) -> other.id.equals(id)).findFirst().orElseThrow();
			assertThat(open).as("seed %d", this.seed)
				.noneMatch((other) -> other.priority.compareTo(task.priority) < 0
						&& !other.ticket.gate().equals(task.ticket.gate()));
			task.delivery = delivery;
			task.taker = taker;
			task.begun = true;
			this.calls.merge(task.ticket.gate(), 1L, Long::sum);
			this.spent.merge(task.ticket.gate(), task.ticket.cost(), Long::sum);
		}
		if (deliveries.size() < wanted) {
			assertThat(this.live).as("seed %d", this.seed).noneMatch(this::mayPass);
		}
		assertThat(this.store.depth().throttled())
			.isEqualTo(this.live.stream().filter((task) -> task.delivery == null).count());
	}

	private boolean mayPass(Task task) {
		Limit limit = task.ticket.limit();
		String gate = task.ticket.gate();
		List<Task> mates = this.live.stream().filter((other) -> other.ticket.gate().equals(gate)).toList();
		Task next = mates.stream()
			.filter((other) -> other.delivery == null)
			.min(Comparator.<Task, Boolean>comparing((other) -> !(other.begun && limit.concurrency() == 1))
				.thenComparing((other) -> other.priority))
			.orElse(null);
		return task.equals(next)
				&& (limit.concurrency() == 0
						|| mates.stream().filter((other) -> other.delivery != null).count() < limit.concurrency())
				&& (limit.rate() == 0 || this.calls.getOrDefault(gate, 0L) < limit.rate())
				&& (limit.cost() == 0 || this.spent.getOrDefault(gate, 0L) + task.ticket.cost() <= limit.cost());
	}

	private void settle() {
		List<Task> running = this.live.stream().filter((task) -> task.delivery != null).toList();
		if (running.isEmpty()) {
			return;
		}
		Task task = pick(running);
		if (this.random.nextBoolean()) {
			long real = this.random.nextInt(10);
			task.taker.settle(new Settlement.Charge(task.delivery, real, Duration.ZERO));
			this.spent.merge(task.ticket.gate(), real - task.ticket.cost(), Long::sum);
		}
		Settlement settlement = pick(List.of(StoreFixture.success(task.delivery, "1"),
				StoreFixture.burial(task.delivery), new Settlement.HandBack(task.delivery, true),
				new Settlement.RetryLater(task.delivery, task.id, Duration.ZERO, task.delivery.data())));
		assertThat(task.taker.settle(settlement)).isEqualTo(new Verdict.Applied());
		task.delivery = null;
		if (settlement instanceof Settlement.Ending) {
			this.live.remove(task);
		}
	}

	private void cancel(Task task) {
		assertThat(this.store.cancel(task.id)).as("seed %d", this.seed).isTrue();
		this.live.remove(task);
	}

	private static final class Task {

		final String id;

		final Priority priority;

		final Ticket ticket;

		UniqueKey key;

		Delivery delivery;

		Taker taker;

		boolean begun;

		Task(String id, Priority priority, Ticket ticket, UniqueKey key) {
			this.id = id;
			this.priority = priority;
			this.ticket = ticket;
			this.key = key;
		}

	}

}
