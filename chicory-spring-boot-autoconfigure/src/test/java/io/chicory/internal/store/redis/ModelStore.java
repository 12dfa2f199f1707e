package io.chicory.internal.store.redis;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;

import io.chicory.Priority;
import io.chicory.TaskState;
import io.chicory.admin.DeadLetter;
import io.chicory.admin.LimitInfo;
import io.chicory.admin.LimitRule;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerInspector;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.EnqueueResult;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.Lease;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.PermitRequest;
import io.chicory.internal.store.QueueDepth;
import io.chicory.internal.store.RecoveryResult;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.SettlementResult;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.StoreFixture;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.store.UniqueKey;
import io.chicory.internal.store.WaitInput;

/**
 * Applies the random operations of {@link StoreModelTests} to one store. Its results
 * leave out receipts and times, in which stores may differ.
 */
final class ModelStore extends StoreFixture {

	static final List<String> IDS = List.of("a", "b", "c", "d", "e", "f", "g", "h");

	static final Duration MODEL_LEASE = Duration.ofHours(1);

	static final Duration NEVER = Duration.ofDays(300);

	static final List<Limit> LIMITS = List.of(new Limit("one", 0, 0, Duration.ZERO, 1),
			new Limit("two", 0, 0, Duration.ZERO, 2), Limit.FAIRNESS);

	static final List<String> KEYS = List.of("", "key");

	private static final int SUSPECT_DELIVERY = 3;

	private final List<TestConsumer> workers;

	private final Consumer<Duration> time;

	// A cancelled task stays here, so that its former owner goes on trying.
	private final List<HeldDelivery> held = new ArrayList<>();

	private final Map<String, Integer> generations = new HashMap<>();

	/** The ids that have been used by a task with a limit or a fairness key. */
	private final Set<String> keyedIds = new HashSet<>();

	private int serial;

	/**
	 * Takes over a store.
	 * @param time makes its leases older
	 */
	ModelStore(Broker broker, Consumer<Duration> time) {
		this.time = time;
		this.broker = broker;
		this.workers = List.of(consumer(), consumer());
	}

	@Override
	protected void open(BrokerSettings settings, Duration resultTtl) {
		throw new UnsupportedOperationException("It is given its broker");
	}

	Object resultOf(Function<ModelStore, Object> operation) {
		try {
			return operation.apply(this);
		}
		catch (StoreException ex) {
			return ex.reason();
		}
	}

	// A success keeps its id, so the name then stands for a new one.
	private String id(String name) {
		return name + this.generations.getOrDefault(name, 0);
	}

	Object enqueue(EnqueueRequest call) {
		PermitRequest permitRequest = (call.limit() != null) ? new PermitRequest(call.limit(), call.limitKey(), 1)
				: null;
		boolean debounced = "debounced".equals(call.unique());
		UniqueKey key = (call.unique() != null) ? new UniqueKey(call.unique(), debounced) : null;
		List<NewTask> tasks = new ArrayList<>();
		for (String name : call.ids()) {
			// A debounced call never has a caller-assigned id.
			String id = debounced ? "made" + this.serial : id(name);
			tasks.add(new NewTask(id, !debounced, call.priority(), call.delayed() ? NEVER : Duration.ZERO, null,
					bytes(id + " #" + this.serial++), key, permitRequest));
		}
		List<String> reused = call.ids()
			.stream()
			.filter((name) -> status(name) instanceof TaskStatus.Ended ended && !ended.keepsId())
			.toList();
		Object result = resultOf((store) -> {
			List<EnqueueResult> results = enqueueForResults(tasks.toArray(NewTask[]::new));
			if (permitRequest != null) {
				results.forEach((stored) -> this.keyedIds.add(stored.id()));
			}
			return results;
		});
		// A broker whose backend is apart from it frees an id first, so a call that it
		// then does not store has still removed the old result.
		reused.stream().filter((name) -> !(status(name) instanceof TaskStatus.Live)).forEach(this::retire);
		return result;
	}

	private TaskStatus status(String name) {
		return this.broker.find(id(name), QUEUE).join();
	}

	private void retire(String name) {
		this.generations.merge(name, 1, Integer::sum);
	}

	Object fetch(int pick) {
		TestConsumer consumer = this.workers.get(pick % 2);
		if (this.keyedIds.stream().noneMatch((id) -> state(id) == TaskState.PENDING)) {
			return hold(consumer, consumer.fetch(pick + 1));
		}
		// The stores may put keys in the rotation in different orders. So this takes all
		// that can run, and keeps the order of only the priorities and the plain tasks.
		List<Delivery> deliveries = consumer.fetch(99);
		return List.of(deliveries.stream().map(Delivery::priority).toList(),
				hold(consumer, deliveries.stream()
					.sorted(Comparator.comparing((delivery) -> delivery.holdsPermit() ? text(delivery.indexKey()) : ""))
					.toList()));
	}

	/**
	 * Lets one to four times three tenths of a lease pass, while a worker scans for
	 * expired leases.
	 */
	Object expireLeases(int pick) {
		TestConsumer scanner = this.workers.get(0);
		RecoveryResult found = scanner.delegate.claimExpiredLeases(0, SUSPECT_DELIVERY, false).join();
		for (int step = 0; step <= pick; step++) {
			this.time.accept(MODEL_LEASE.multipliedBy(3).dividedBy(10));
			found = scanner.delegate.claimExpiredLeases(0, SUSPECT_DELIVERY, false).join();
		}
		return List.of(found.moreExpired(), found.suspectWaiting());
	}

	// It takes all that there is, as the stores go through leases in different orders.
	Object recover(int pick) {
		TestConsumer consumer = this.workers.get(pick % 2);
		RecoveryResult found = consumer.delegate.claimExpiredLeases(99, SUSPECT_DELIVERY, pick == 3).join();
		return List.of(found.moreExpired(), found.suspectWaiting(), found.deletedEntries(),
				hold(consumer,
						found.deliveries()
							.stream()
							.sorted(Comparator.comparing((delivery) -> text(delivery.indexKey())))
							.toList()));
	}

	Object renew(int pick) {
		return withHeld(pick, (task) -> task.consumer().renew(task.delivery()).size());
	}

	// Of a recovered task that has a limit, only memory still knows whether it was
	// admitted before its start.
	private Object hold(TestConsumer consumer, List<Delivery> deliveries) {
		deliveries.forEach((delivery) -> this.held.add(new HeldDelivery(consumer, delivery)));
		return deliveries.stream()
			.map((delivery) -> Arrays.asList(text(delivery.indexKey()), text(delivery.data()), delivery.priority(),
					delivery.deliveryCount(), delivery.started(), delivery.holdsPermit() && !delivery.started(),
					delivery.unknownSince()))
			.toList();
	}

	private Object withHeld(int pick, Function<HeldDelivery, Object> operation) {
		return this.held.isEmpty() ? "nothing held" : operation.apply(this.held.get(pick % this.held.size()));
	}

	Object settle(SettlementKind kind, int pick) {
		return withHeld(pick, (task) -> {
			if (!kind.suits(task.delivery())) {
				return "no worker would";
			}
			if (kind == SettlementKind.SUSPEND) {
				resultOf((store) -> openWait(pick, "x"));
			}
			if (kind == SettlementKind.THROTTLE) {
				this.keyedIds.add(text(task.delivery().indexKey()));
			}
			SettlementResult result = task.consumer().settle(settlement(kind, task.delivery()));
			if (kind != SettlementKind.REPORT_USAGE) {
				this.held.remove(task);
			}
			if (result instanceof SettlementResult.Started started) {
				this.held.add(new HeldDelivery(task.consumer(), task.delivery().startedAs(started.receipt())));
			}
			if (kind == SettlementKind.SUCCEED && pick > 0) {
				retire(text(task.delivery().indexKey()).substring(0, 1));
			}
			return result.getClass();
		});
	}

	private Settlement settlement(SettlementKind kind, Delivery delivery) {
		String id = text(delivery.indexKey());
		return switch (kind) {
			case SUCCEED -> success(delivery, "1");
			case FINISH_SILENTLY -> new Settlement.Finish(delivery, id, null, null);
			case DEAD_LETTER -> deadLetter(delivery);
			case RETRY_NOW -> new Settlement.RetryLater(delivery, id, Duration.ZERO, bytes(id + " #" + this.serial++));
			case RETRY_LATER -> new Settlement.RetryLater(delivery, id, NEVER, delivery.data());
			case POSTPONE -> new Settlement.Postpone(delivery, id, Duration.ZERO, Instant.ofEpochSecond(1_000));
			case RELEASE -> new Settlement.Release(delivery, true);
			case RELEASE_UNTRIED -> new Settlement.Release(delivery, false);
			case START -> new Settlement.Start(delivery);
			case SUSPEND -> new Settlement.Suspend(delivery, null);
			case THROTTLE -> new Settlement.Throttle(delivery, id, new PermitRequest(LIMITS.get(0), "", 1));
			case REPORT_USAGE -> new Settlement.ReportUsage(delivery, null, Duration.ZERO);
			case REPORT_STOP -> new Settlement.ReportStop(delivery);
		};
	}

	Object cancelTask(String name) {
		return cancel(id(name));
	}

	private Object withDeadLetter(int pick, Function<DeadLetter, CompletableFuture<Boolean>> operation) {
		List<DeadLetter> deadLetters = deadLetters();
		return deadLetters.isEmpty() ? "no dead letter"
				: Futures.await(operation.apply(deadLetters.get(pick % deadLetters.size())));
	}

	Object replay(int pick) {
		return withDeadLetter(pick, (deadLetter) -> this.broker.deadLetters().replay(deadLetter, deadLetter.data()));
	}

	Object delete(int pick) {
		return withDeadLetter(pick, this.broker.deadLetters()::delete);
	}

	Object pause(boolean paused) {
		return Futures.await(this.broker.inspector().setPaused(QUEUE, paused));
	}

	/** Pauses or resumes a key of the first limit, or sets or clears the key's rule. */
	Object controlKey(int pick, String key) {
		BrokerInspector inspector = this.broker.inspector();
		Limit limit = LIMITS.get(0);
		return Futures.await((pick < 2) ? inspector.setKeyPaused(QUEUE, limit, key, pick == 0)
				: inspector.setKeyRule(QUEUE, limit, key, (pick == 2) ? LimitRule.ofConcurrency(2) : null));
	}

	Object recordStep(int pick, String name) {
		return withHeld(pick, (task) -> {
			Futures.await(this.broker.journals().recordStep(task.lease(), "step " + name, "#" + this.serial++));
			return describe(Futures.await(this.broker.journals().read(task.lease(), null)));
		});
	}

	Object openWait(int pick, String name) {
		return withHeld(pick, (task) -> describe(Futures
			.await(this.broker.journals().openWait(task.lease(), name, name.equals("x") ? 1 : 2, null, true))));
	}

	Object deliverToWait(String name, String wait) {
		int number = this.serial++;
		return Futures.await(this.broker.journals()
			.deliverToWait(QUEUE, id(name),
					new WaitInput(wait, "key " + number % 3, "#" + number, WaitInput.Effect.COUNTS)));
	}

	/**
	 * Returns all that can be seen of the queue.
	 */
	Object view() {
		List<CompletableFuture<String>> tasks = IDS.stream()
			.map(this::id)
			.map((id) -> this.broker.find(id, QUEUE)
				.thenCombine(this.broker.journals().read(QUEUE, id, null),
						(status, journal) -> id + " " + status.stateOf(id) + " " + describe(journal)))
			.toList();
		List<CompletableFuture<LimitInfo.Key>> keys = KEYS.stream()
			.map((key) -> this.broker.inspector().describeKey(QUEUE, LIMITS.get(0), key))
			.toList();
		QueueDepth depth = depth();
		return List.of(Futures.all(tasks).join(), Futures.all(keys).join(),
				List.of(depth.ready(), depth.delayed(), depth.throttled(), depth.running(), depth.suspended(),
						depth.deadLetters(), depth.paused()),
				deadLetters().stream()
					.map((deadLetter) -> deadLetter.taskId() + " " + text(deadLetter.data()))
					.toList(),
				this.broker.journals()
					.listApprovals(QUEUE, "", 99)
					.join()
					.stream()
					.map((wait) -> wait.taskId() + " " + wait.waitName())
					.toList());
	}

	private static String describe(Journal journal) {
		Map<String, String> entries = new TreeMap<>();
		journal.entries()
			.forEach((name, entry) -> entries.put(name, entry.value() + " " + describe(entry.waitState()) + " "
					+ entry.inputs().stream().map((input) -> input.key() + input.value()).toList()));
		return entries + journal.lastWrittenName();
	}

	private static String describe(Journal.WaitState wait) {
		return wait.inputCount() + " of " + wait.needed() + (wait.over() ? ", over" : "");
	}

	record EnqueueRequest(List<String> ids, Priority priority, boolean delayed, String unique, Limit limit,
			String limitKey) {
	}

	private record HeldDelivery(TestConsumer consumer, Delivery delivery) {

		Lease lease() {
			return this.consumer.lease(this.delivery);
		}

	}

	enum SettlementKind {

		SUCCEED, FINISH_SILENTLY, DEAD_LETTER, RETRY_NOW, RETRY_LATER, POSTPONE, RELEASE, RELEASE_UNTRIED, START,
		SUSPEND, THROTTLE, REPORT_USAGE, REPORT_STOP;

		boolean suits(Delivery delivery) {
			// An at-most-once task that was recovered after its start can only fail.
			if (delivery.started() && delivery.deliveryCount() > 1) {
				return this == DEAD_LETTER || this == FINISH_SILENTLY;
			}
			return switch (this) {
				case START -> !delivery.started();
				case THROTTLE -> !delivery.started() && (!delivery.holdsPermit() || delivery.fairnessOnly());
				case REPORT_USAGE -> delivery.holdsPermit();
				default -> true;
			};
		}

	}

}
