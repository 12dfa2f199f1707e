package io.chicory.internal.store.redis;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;

import io.chicory.Priority;
import io.chicory.admin.DeadLetter;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.Delivery;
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
 * One side of {@link StoreModelTests}. Its operations answer without receipts and times,
 * in which stores may differ.
 */
final class DrivenStore extends StoreFixture {

	static final List<String> IDS = List.of("a", "b", "c", "d", "e", "f", "g", "h");

	static final Duration MODEL_LEASE = Duration.ofHours(1);

	static final Duration NEVER = Duration.ofDays(300);

	private static final int SUSPECT_DELIVERY = 3;

	private final List<TestConsumer> takers;

	private final Consumer<Duration> time;

	// A cancelled task stays here, so that its former owner goes on trying.
	private final List<Held> held = new ArrayList<>();

	private final Map<String, Integer> generations = new HashMap<>();

	private int serial;

	/**
	 * Takes over a store.
	 * @param time makes its leases older
	 */
	DrivenStore(Broker broker, Consumer<Duration> time) {
		this.time = time;
		this.broker = broker;
		this.takers = List.of(consumer(), consumer());
	}

	@Override
	protected void open(BrokerSettings settings, Duration resultTtl) {
		throw new UnsupportedOperationException("It is given its broker");
	}

	Object answer(Function<DrivenStore, Object> operation) {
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

	Object enqueue(Offer offer) {
		PermitRequest ticket = (offer.concurrency() != null)
				? new PermitRequest(new Limit("limit" + offer.concurrency(), 0, 0, Duration.ZERO, offer.concurrency()),
						offer.limitKey(), 1)
				: null;
		boolean debounced = "debounced".equals(offer.unique());
		UniqueKey key = (offer.unique() != null) ? new UniqueKey(offer.unique(), debounced) : null;
		List<NewTask> tasks = new ArrayList<>();
		for (String name : offer.ids()) {
			// A debounced call never has a chosen id.
			String id = debounced ? "made" + this.serial : id(name);
			tasks.add(new NewTask(id, !debounced, offer.priority(), offer.delayed() ? NEVER : Duration.ZERO, null,
					bytes(id + " #" + this.serial++), key, ticket));
		}
		List<String> reused = offer.ids()
			.stream()
			.filter((name) -> status(name) instanceof TaskStatus.Ended ended && !ended.keepsId())
			.toList();
		Object answer = answer((store) -> enqueueForResults(tasks.toArray(NewTask[]::new)));
		// A broker whose backend is apart from it frees an id first, so a call that it
		// then does not store has still removed the old result.
		reused.stream().filter((name) -> !(status(name) instanceof TaskStatus.Live)).forEach(this::retire);
		return answer;
	}

	private TaskStatus status(String name) {
		return this.broker.find(id(name), QUEUE).join();
	}

	private void retire(String name) {
		this.generations.merge(name, 1, Integer::sum);
	}

	Object fetch(int pick) {
		TestConsumer taker = this.takers.get(pick % 2);
		// Within one fetch, Redis takes a run of plain tasks without looking for an older
		// limited one.
		List<Delivery> deliveries = (depth().throttled() == 0) ? taker.fetch(pick + 1)
				: IntStream.rangeClosed(0, pick).mapToObj((i) -> taker.fetch(1)).flatMap(List::stream).toList();
		return hold(taker, deliveries);
	}

	/**
	 * Lets one to four times three tenths of a lease pass, while a worker patrols.
	 */
	Object expireLeases(int pick) {
		TestConsumer patrol = this.takers.get(0);
		RecoveryResult found = patrol.delegate.claimExpiredLeases(0, SUSPECT_DELIVERY, false).join();
		for (int step = 0; step <= pick; step++) {
			this.time.accept(MODEL_LEASE.multipliedBy(3).dividedBy(10));
			found = patrol.delegate.claimExpiredLeases(0, SUSPECT_DELIVERY, false).join();
		}
		return List.of(found.moreExpired(), found.suspectWaiting());
	}

	// It takes all that there is, as the stores go through leases in different orders.
	Object recover(int pick) {
		TestConsumer taker = this.takers.get(pick % 2);
		RecoveryResult found = taker.delegate.claimExpiredLeases(99, SUSPECT_DELIVERY, pick == 3).join();
		return List.of(found.moreExpired(), found.suspectWaiting(), found.deletedEntries(),
				hold(taker,
						found.deliveries()
							.stream()
							.sorted(Comparator.comparing((delivery) -> text(delivery.indexKey())))
							.toList()));
	}

	Object renew(int pick) {
		return withHeld(pick, (task) -> task.taker().renew(task.delivery()).size());
	}

	// Of a recovered task that has a limit, only memory still knows whether it was
	// admitted before its start.
	private Object hold(TestConsumer taker, List<Delivery> deliveries) {
		deliveries.forEach((delivery) -> this.held.add(new Held(taker, delivery)));
		return deliveries.stream()
			.map((delivery) -> Arrays.asList(text(delivery.indexKey()), text(delivery.data()), delivery.priority(),
					delivery.deliveryCount(), delivery.started(), delivery.holdsPermit() && !delivery.started(),
					delivery.unknownSince()))
			.toList();
	}

	private Object withHeld(int pick, Function<Held, Object> operation) {
		return this.held.isEmpty() ? "nothing held" : operation.apply(this.held.get(pick % this.held.size()));
	}

	Object settle(Way way, int pick) {
		return withHeld(pick, (task) -> {
			if (!way.suits(task.delivery())) {
				return "no worker would";
			}
			if (way == Way.SUSPEND) {
				answer((store) -> openWait(pick, "x"));
			}
			SettlementResult verdict = task.taker().settle(settlement(way, task.delivery()));
			if (way != Way.CHARGE) {
				this.held.remove(task);
			}
			if (verdict instanceof SettlementResult.Started started) {
				this.held.add(new Held(task.taker(), task.delivery().startedAs(started.receipt())));
			}
			if (way == Way.SUCCEED && pick > 0) {
				retire(text(task.delivery().indexKey()).substring(0, 1));
			}
			return verdict.getClass();
		});
	}

	private Settlement settlement(Way way, Delivery delivery) {
		String id = text(delivery.indexKey());
		return switch (way) {
			case SUCCEED -> success(delivery, "1");
			case FINISH_SILENTLY -> new Settlement.Finish(delivery, id, null, null);
			case BURY -> deadLetter(delivery);
			case RETRY_NOW -> new Settlement.RetryLater(delivery, id, Duration.ZERO, bytes(id + " #" + this.serial++));
			case RETRY_LATER -> new Settlement.RetryLater(delivery, id, NEVER, delivery.data());
			case POSTPONE -> new Settlement.Postpone(delivery, id, Duration.ZERO, Instant.ofEpochSecond(1_000));
			case HAND_BACK -> new Settlement.Release(delivery, true);
			case HAND_BACK_UNTRIED -> new Settlement.Release(delivery, false);
			case START -> new Settlement.Start(delivery);
			case SUSPEND -> new Settlement.Suspend(delivery, null);
			case THROTTLE -> new Settlement.Throttle(delivery, id,
					new PermitRequest(new Limit("limit1", 0, 0, Duration.ZERO, 1), "", 1));
			case CHARGE -> new Settlement.ReportUsage(delivery, null, Duration.ZERO);
		};
	}

	Object cancelTask(String name) {
		return cancel(id(name));
	}

	private Object withDeadLetter(int pick, Function<DeadLetter, CompletableFuture<Boolean>> operation) {
		List<DeadLetter> letters = deadLetters();
		return letters.isEmpty() ? "no dead letter"
				: Futures.await(operation.apply(letters.get(pick % letters.size())));
	}

	Object replay(int pick) {
		return withDeadLetter(pick, (letter) -> this.broker.deadLetters().replay(letter, letter.data()));
	}

	Object delete(int pick) {
		return withDeadLetter(pick, this.broker.deadLetters()::delete);
	}

	Object pause(boolean paused) {
		return Futures.await(this.broker.inspector().setPaused(QUEUE, paused));
	}

	Object record(int pick, String name) {
		return withHeld(pick, (task) -> {
			Futures.await(this.broker.journals().recordStep(task.lease(), "step " + name, "#" + this.serial++));
			return describe(Futures.await(this.broker.journals().read(task.lease(), null)));
		});
	}

	Object openWait(int pick, String name) {
		return withHeld(pick, (task) -> describe(Futures
			.await(this.broker.journals().openWait(task.lease(), name, name.equals("x") ? 1 : 2, null, true))));
	}

	Object arrive(String name, String wait) {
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
		QueueDepth depth = depth();
		return List.of(Futures.all(tasks).join(),
				List.of(depth.ready(), depth.delayed(), depth.throttled(), depth.running(), depth.suspended(),
						depth.deadLetters(), depth.paused()),
				deadLetters().stream().map((letter) -> letter.taskId() + " " + text(letter.data())).toList(),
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
					+ entry.inputs().stream().map((arrived) -> arrived.key() + arrived.value()).toList()));
		return entries + journal.lastWrittenName();
	}

	private static String describe(Journal.WaitState wait) {
		return wait.inputCount() + " of " + wait.needed() + (wait.over() ? ", over" : "");
	}

	record Offer(List<String> ids, Priority priority, boolean delayed, String unique, Integer concurrency,
			String limitKey) {
	}

	private record Held(TestConsumer taker, Delivery delivery) {

		Lease lease() {
			return this.taker.lease(this.delivery);
		}

	}

	enum Way {

		SUCCEED, FINISH_SILENTLY, BURY, RETRY_NOW, RETRY_LATER, POSTPONE, HAND_BACK, HAND_BACK_UNTRIED, START, SUSPEND,
		THROTTLE, CHARGE;

		boolean suits(Delivery delivery) {
			// An at-most-once task that was recovered after its start can only fail.
			if (delivery.started() && delivery.deliveryCount() > 1) {
				return this == BURY || this == FINISH_SILENTLY;
			}
			return switch (this) {
				case START -> !delivery.started();
				case THROTTLE -> !delivery.started() && !delivery.holdsPermit();
				case CHARGE -> delivery.holdsPermit();
				default -> true;
			};
		}

	}

}
