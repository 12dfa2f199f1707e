package io.chicory.internal.store;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Stream;

import io.chicory.Priority;
import io.chicory.TaskState;
import io.chicory.admin.LimitInfo;
import io.chicory.admin.LimitRule;
import io.chicory.internal.store.LimitModel.Key;
import io.chicory.internal.store.LimitModel.Place;
import io.chicory.internal.store.LimitModel.Task;
import io.chicory.internal.store.StoreFixture.TestConsumer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Enqueues, fetches, settles and cancels tasks and changes their keys' rules at random,
 * and checks each reply of the broker against a {@link LimitModel} and a simple model of
 * unique keys. The limits' periods must be long enough that none ends during the run.
 */
public final class RandomTraffic {

	private static final int STEPS = 400;

	private static final int STEPS_BETWEEN_CRASHES = 120;

	private static final String QUEUE = StoreFixture.QUEUE;

	private final StoreFixture store;

	private final List<Limit> limits;

	private final LimitModel model;

	private final List<TestConsumer> consumers;

	private final Random random;

	private final RandomSettlements settlements;

	private final long seed;

	private boolean crashes;

	private int step;

	public RandomTraffic(StoreFixture store, long seed, Limit... limits) {
		this.store = store;
		this.seed = seed;
		this.limits = List.of(limits);
		this.model = new LimitModel(this.limits, List.of("", "a", "ab"));
		this.consumers = List.of(store.consumer(limits), store.consumer(limits));
		this.random = new Random(seed);
		this.settlements = new RandomSettlements(store.broker.journals(), this.model, this.random);
	}

	/** Runs the traffic, and lets all leases expire a few times. They must be short. */
	void runWithCrashes() {
		this.crashes = true;
		run();
	}

	/**
	 * Runs the random steps, and then ends the remaining tasks. No lease may end
	 * meanwhile.
	 */
	public void run() {
		try {
			for (this.step = 1; this.step <= STEPS; this.step++) {
				takeStep();
				this.model.noteClosedKeys();
			}
			drain();
		}
		catch (AssertionError ex) {
			throw new AssertionError("At step %d of seed %d: %s".formatted(this.step, this.seed, ex.getMessage()), ex);
		}
	}

	private void takeStep() {
		int choice = this.random.nextInt(100);
		if (this.crashes && this.step % STEPS_BETWEEN_CRASHES == 0) {
			crash();
		}
		else if (choice < 30) {
			enqueue("task " + this.step);
		}
		else if (choice < 80) {
			poll(this.random.nextInt(6));
		}
		else if (choice < 83) {
			withAny(delivered(), this::startAtMostOnce);
		}
		else if (choice < 88) {
			withAny(this.model.live, this::cancel);
		}
		else if (choice < 91) {
			withAny(this.model.stopping, this::reportStop);
		}
		else if (choice < 94) {
			withAny(this.model.tasksThatAre(Place.SUSPENDED), this::wake);
		}
		else if (choice < 97) {
			withAny(this.model.keys, (key) -> setRule(key, randomRule(key.limit)));
		}
		else {
			List<Key> paused = this.model.keys.stream().filter((key) -> key.paused || key.pausedByTask).toList();
			withAny(paused.isEmpty() ? this.model.keys : paused, (key) -> setPaused(key, paused.isEmpty()));
		}
	}

	private <T> T pick(List<T> options) {
		return options.get(this.random.nextInt(options.size()));
	}

	private <T> void withAny(List<T> options, Consumer<T> action) {
		if (!options.isEmpty()) {
			action.accept(pick(options));
		}
	}

	private List<Task> delivered() {
		return this.model.live.stream().filter((task) -> task.delivery != null).toList();
	}

	private Task live(Delivery delivery) {
		String id = StoreFixture.text(delivery.indexKey());
		return this.model.live.stream()
			.filter((task) -> task.id.equals(id))
			.findFirst()
			.orElseThrow(() -> new AssertionError(id + " was delivered after its end"));
	}

	private void enqueue(String id) {
		Key key = pick(this.model.keys);
		long cost = this.random.nextInt(10);
		Priority priority = pick(
				List.of(Priority.HIGH, Priority.NORMAL, Priority.NORMAL, Priority.NORMAL, Priority.LOW));
		int kind = this.random.nextInt(20);
		UniqueKey unique = (kind < 4) ? new UniqueKey("key " + kind, kind < 2) : null;
		Duration delay = (kind == 4) ? Duration.ofMillis(1) : Duration.ZERO;
		Task owner = this.model.live.stream()
			.filter((task) -> unique != null && unique.equals(task.uniqueKey))
			.findFirst()
			.orElse(null);
		if (owner != null && unique.debounced() && owner.place == Place.RUNNING) {
			owner.uniqueKey = null;
			owner = null;
		}
		String storedId = (owner != null) ? owner.id : id;
		assertThat(this.store.enqueueForResults(new NewTask(id, false, priority, delay, null, StoreFixture.bytes(id),
				unique, new PermitRequest(key.limit, key.name, cost))))
			.containsExactly(new EnqueueResult(storedId, owner == null));
		if (owner != null && unique.debounced()) {
			this.model.end(owner);
			owner.key.forgetPlace();
			this.model.noteClosedKeys();
		}
		if (owner == null || unique.debounced()) {
			Task task = new Task(storedId, key, priority, cost);
			task.uniqueKey = unique;
			this.model.live.add(task);
		}
		if (!delay.isZero()) {
			awaitJoined(id);
		}
	}

	// A task that has become due joins its key's waiting list at the next poll.
	private void awaitJoined(String id) {
		await().until(() -> this.store.state(id) == TaskState.PENDING);
		pick(this.consumers).poll(0);
	}

	/** Ends some of one worker's attempts, and fetches in the same request. */
	private void poll(int wanted) {
		TestConsumer consumer = pick(this.consumers);
		delivered().stream()
			.filter((task) -> task.consumer == consumer && this.random.nextBoolean())
			.forEach(this.settlements::endAttempt);
		List<Task> abandoned = this.model.tasksThatAre(Place.WAITING)
			.stream()
			.filter((task) -> task.abandoned)
			.toList();
		int asked = abandoned.isEmpty() ? wanted : Math.min(wanted, 1);
		List<Delivery> deliveries = this.settlements.send(consumer, asked);
		// A dead worker's task gets a new permit in a fetch, but no delivery.
		this.model.grantInAnyOrder(
				abandoned.stream().filter((task) -> this.store.state(task.id) == TaskState.STARTED).toList());
		for (Delivery delivery : deliveries) {
			Task task = live(delivery);
			this.model.grant(task);
			task.delivery = delivery;
			task.consumer = consumer;
		}
		if (deliveries.size() < asked) {
			this.model.assertNothingMayRun();
		}
		checkCounts();
	}

	private void checkCounts() {
		QueueDepth depth = this.store.depth();
		assertThat(List.of(depth.ready() + depth.throttled(), depth.running(), depth.delayed(), depth.suspended()))
			.as("the waiting, running, delayed and suspended tasks")
			.isEqualTo(Stream.of(Place.values()).map((place) -> (long) this.model.tasksThatAre(place).size()).toList());
		if (this.limits.stream().noneMatch(Limit::hasWindow)) {
			assertThat(depth.ready()).as("ready").isEqualTo(this.limits.stream().mapToLong(this.model::ready).sum());
		}
		Key key = pick(this.model.keys);
		BrokerInspector inspector = this.store.broker.inspector();
		LimitInfo.Key found = inspector.describeKey(QUEUE, key.limit, key.name).join();
		assertThat(found.pausedUntil() != null).as("paused by a task").isEqualTo(key.pausedByTask);
		// A store need not count the running tasks of a fairness key.
		assertThat(found).usingRecursiveComparison()
			.ignoringFields(key.limit.equals(Limit.FAIRNESS) ? new String[] { "running" } : new String[0])
			.isEqualTo(key.expectedUsage(found.pausedUntil()));
		if (key.limit.total() != null) {
			assertThat(inspector.describeLimit(QUEUE, key.limit, 1).join().total().usage())
				.isEqualTo(key.expectedTotal());
		}
	}

	private void startAtMostOnce(Task task) {
		if (!task.delivery.started()) {
			SettlementResult started = task.consumer.settle(new Settlement.Start(task.delivery));
			task.delivery = task.delivery.startedAs(((SettlementResult.Started) started).receipt());
		}
	}

	private void finish(Task task) {
		this.settlements.finish(task);
		this.settlements.send(task.consumer, 0);
	}

	private void wake(Task task) {
		this.store.broker.journals()
			.deliverToWait(QUEUE, task.id, new WaitInput(task.waitName, "key", "1", WaitInput.Effect.COUNTS))
			.join();
		awaitJoined(task.id);
		task.place = Place.WAITING;
	}

	private void cancel(Task task) {
		assertThat(this.store.cancel(task.id)).isTrue();
		this.model.end(task);
		if (task.delivery != null) {
			this.model.stopping.add(task);
			// The run would expire with its short lease, at a moment that the model
			// cannot know.
			if (this.crashes) {
				reportStop(task);
			}
		}
	}

	private void reportStop(Task task) {
		task.consumer.settle(new Settlement.ReportStop(task.delivery));
		this.model.stopping.remove(task);
	}

	private LimitRule randomRule(Limit limit) {
		List<LimitRule> rules = new ArrayList<>();
		rules.add(null);
		if (!limit.equals(Limit.FAIRNESS)) {
			rules.add(LimitRule.ofConcurrency(1 + this.random.nextInt(3)));
		}
		if (limit.hasWindow()) {
			rules.add(LimitRule.ofRate(1 + this.random.nextInt(40)).withCost(1 + this.random.nextInt(200)));
		}
		return pick(rules);
	}

	private void setRule(Key key, LimitRule rule) {
		assertThat(this.store.broker.inspector().setKeyRule(QUEUE, key.limit, key.name, rule).join())
			.isEqualTo(!Objects.equals(key.rule, rule));
		key.rule = rule;
	}

	private void setPaused(Key key, boolean paused) {
		assertThat(this.store.broker.inspector().setKeyPaused(QUEUE, key.limit, key.name, paused).join())
			.isEqualTo(paused || key.paused || key.pausedByTask);
		key.paused = paused;
		key.pausedByTask = false;
	}

	/**
	 * Lets every lease expire. A task that a scan claims is finished at once, and the
	 * others wait for new permits.
	 */
	private void crash() {
		TestConsumer successor = pick(this.consumers);
		await().pollInterval(Duration.ofMillis(2)).pollInSameThread().until(() -> {
			for (Delivery claimed : successor.recover().deliveries()) {
				Task task = live(claimed);
				assertThat(claimed.started() || (task.abandoned && task.place == Place.RUNNING))
					.as("%s has started or has a new permit", task)
					.isTrue();
				task.consumer = successor;
				task.delivery = claimed;
				finish(task);
			}
			return this.store.depth().running() == 0;
		});
		for (Task task : this.model.tasksThatAre(Place.RUNNING)) {
			task.place = Place.WAITING;
			task.delivery = null;
			task.abandoned = true;
		}
		this.model.keys.forEach(Key::forgetPlace);
	}

	/** Runs all that can still run, and cancels what a period or a long delay holds. */
	private void drain() {
		List.copyOf(this.model.stopping).forEach(this::reportStop);
		this.model.tasksThatAre(Place.DELAYED).forEach(this::cancel);
		this.model.tasksThatAre(Place.SUSPENDED).forEach(this::wake);
		for (Key key : this.model.keys) {
			setRule(key, null);
			setPaused(key, false);
			key.forgetPlace();
		}
		do {
			delivered().forEach(this::finish);
			if (!this.model.tasksThatAre(Place.RUNNING).isEmpty()) {
				crash();
			}
			this.model.noteClosedKeys();
			poll(8);
		}
		while (!this.model.tasksThatAre(Place.RUNNING).isEmpty());
		assertThat(this.model.live).allMatch((task) -> task.key.limit.hasWindow());
		List.copyOf(this.model.live).forEach(this::cancel);
		this.store.broker.deadLetters().purge(QUEUE).join();
		checkCounts();
	}

}
