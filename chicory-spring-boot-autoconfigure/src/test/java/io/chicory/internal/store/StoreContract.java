package io.chicory.internal.store;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;

import io.chicory.Priority;
import io.chicory.TaskState;
import io.chicory.admin.DeadLetter;
import io.chicory.admin.WorkerInfo;
import io.chicory.internal.message.ResultHeader;
import io.chicory.internal.message.TaskIds;
import io.chicory.internal.message.TaskResult;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

/**
 * Tests the behaviour that every broker and result backend must have. The Redis and
 * in-memory stores each run these tests through a subclass. The superclasses hold the
 * tests of single features.
 */
public abstract class StoreContract extends ExpiryContract {

	@Test
	void higherPriorityDrainsFirstAndEachInOrder() {
		enqueue(task("low", Priority.LOW, Duration.ZERO), task("first"), task("high", Priority.HIGH, Duration.ZERO),
				task("second"));
		TestConsumer consumer = consumer();
		assertThat(ids(consumer.fetch(2))).containsExactly("high", "first");
		assertThat(ids(consumer.fetch(5))).containsExactly("second", "low");
		assertThat(consumer.fetch(5)).isEmpty();
	}

	@Test
	void manyUrgentTasksThatAreDueTogetherComeBeforeTheBacklog() {
		enqueue(task("backlog"));
		enqueue(IntStream.range(0, 200)
			.mapToObj((i) -> task("urgent " + i, Priority.HIGH, Duration.ofMillis(1)))
			.toArray(NewTask[]::new));
		await().until(() -> depth().ready() == 201);
		assertThat(consumer().fetch(200)).extracting(Delivery::priority).containsOnly(Priority.HIGH);
	}

	@Test
	void releasedTaskStaysAheadOfTheBacklogAndKeepsItsPriority() {
		enqueue(task("first"), task("second"), task("third"));
		TestConsumer consumer = consumer();
		consumer.settle(new Settlement.Release(consumer.next(), false));
		Delivery again = consumer.next();
		assertThat(again)
			.extracting((delivery) -> text(delivery.indexKey()), Delivery::priority, Delivery::deliveryCount)
			.containsExactly("first", Priority.NORMAL, 1);
		consumer.settle(new Settlement.RetryLater(again, "first", Duration.ZERO, again.data()));
		assertThat(ids(consumer.fetch(9))).containsExactly("second", "third", "first");
	}

	@Test
	void unknownTaskStaysUnknownUntilAWorkerHasBegunIt() {
		Instant since = Instant.ofEpochSecond(1_000);
		enqueue(task("a"));
		TestConsumer consumer = consumer();
		consumer.settle(new Settlement.Postpone(consumer.next(), "a", Duration.ZERO, since));
		consumer.settle(new Settlement.Release(consumer.next(), false));
		Delivery untried = consumer.next();
		assertThat(untried.unknownSince()).isEqualTo(since);
		consumer.settle(new Settlement.Release(untried, true));
		assertThat(consumer.next().unknownSince()).isNull();
	}

	@Test
	void anyBytesComeBackThroughEveryPath() {
		byte[] data = new byte[70_000];
		new Random(1).nextBytes(data);
		enqueue(new NewTask("a", false, Priority.HIGH, Duration.ofMillis(1), null, data, null, null));
		TestConsumer consumer = consumer();
		consumer.settle(new Settlement.Release(consumer.next(), true));
		consumer.settle(new Settlement.Postpone(consumer.next(), "a", Duration.ZERO, null));
		consumer.settle(deadLetter(consumer.next()));
		DeadLetter deadLetter = deadLetters().get(0);
		this.broker.deadLetters().replay(deadLetter, deadLetter.data()).join();
		Delivery replayed = consumer.next();
		assertThat(replayed.data()).isEqualTo(data);
		assertThat(replayed.priority()).isEqualTo(Priority.HIGH);
	}

	@Test
	void stateFollowsTheTask() {
		TestConsumer consumer = consumer();
		assertThat(this.broker.find("a", null).join()).isEqualTo(new TaskStatus.Unknown(true));
		enqueue(task("a"), task("b"), task("later", Priority.NORMAL, LONG));
		assertThat(state("a")).isEqualTo(TaskState.PENDING);
		assertThat(state("later")).isEqualTo(TaskState.SCHEDULED);
		List<Delivery> taken = consumer.fetch(2);
		assertThat(state("a")).isEqualTo(TaskState.STARTED);
		consumer.poll(0, success(taken.get(0), "9007199254740993"),
				new Settlement.RetryLater(taken.get(1), "b", LONG, bytes("again")));
		assertThat(state("a")).isEqualTo(TaskState.SUCCESS);
		assertThat(storedValue("a")).isEqualTo("9007199254740993");
		assertThat(state("b")).isEqualTo(TaskState.RETRY);
		assertThat(this.broker.queues().join()).containsExactly(QUEUE);
	}

	@Test
	void depthCountsEachTaskOnce() {
		enqueue(task("runs"), task("starts"), task("dies"), task("ends"), task("waits", Priority.LOW, Duration.ZERO),
				task("later", Priority.NORMAL, LONG));
		TestConsumer consumer = consumer();
		List<Delivery> taken = consumer.fetch(4);
		consumer.poll(0, new Settlement.Start(taken.get(1)), deadLetter(taken.get(2)), success(taken.get(3), "1"));
		enqueue(task("due", Priority.NORMAL, Duration.ofMillis(1)));
		await().until(() -> depth().oldestReady().toMillis() >= 50);
		assertThat(depth())
			.extracting(QueueDepth::ready, QueueDepth::delayed, QueueDepth::running, QueueDepth::deadLetters)
			.containsExactly(2L, 1L, 2L, 1L);
		assertThat(state("due")).isEqualTo(TaskState.PENDING);
		assertThat(this.broker.depth("unused").join())
			.isEqualTo(new QueueDepth(0, 0, 0, 0, 0, 0, Duration.ZERO, false, false));
	}

	@Test
	void delayedTaskIsNeverEarly() {
		TestConsumer consumer = consumer();
		long start = System.nanoTime();
		enqueue(task("soon", Priority.NORMAL, Duration.ofMillis(300)), new NewTask("far", true, Priority.HIGH,
				Duration.ZERO, Instant.now().plus(LONG), bytes("x"), null, null));
		assertThat(text(consumer.next().indexKey())).isEqualTo("soon");
		assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(Duration.ofMillis(300));
		assertThat(consumer.poll(1).nextDue()).isBetween(LONG.minusMinutes(5), LONG.plusMinutes(5));
	}

	@Test
	void etaInThePastIsReadyAtOnce() {
		enqueue(new NewTask("a", true, Priority.NORMAL, Duration.ZERO, Instant.MIN, bytes("x"), null, null),
				new NewTask("b", true, Priority.NORMAL, Duration.ZERO, Instant.now().minus(LONG), bytes("x"), null,
						null));
		assertThat(ids(consumer().fetch(2))).containsExactly("a", "b");
	}

	@Test
	void retryBringsItsNewMessageAndPostponementItsTime() {
		enqueue(task("a"));
		TestConsumer consumer = consumer();
		Instant since = Instant.parse("2020-02-29T12:00:00.123Z");
		consumer.settle(new Settlement.Postpone(consumer.next(), "a", Duration.ZERO, since));
		Delivery postponed = consumer.next();
		assertThat(postponed.unknownSince()).isEqualTo(since);
		consumer.settle(new Settlement.RetryLater(postponed, "a", Duration.ZERO, bytes("n|12|second")));
		assertThat(consumer.next())
			.extracting((retry) -> text(retry.data()), Delivery::unknownSince, Delivery::deliveryCount)
			.containsExactly("n|12|second", null, 1);
	}

	@Test
	void idIsTakenWhileItsTaskLivesOrHasSucceeded() {
		assertThat(enqueue(task("a"), task("a"), task("dead"), task("later", Priority.NORMAL, LONG)))
			.containsExactly(true, false, true, true);
		assertThat(enqueue(task("a"), task("later"))).containsExactly(false, false);
		TestConsumer consumer = consumer();
		List<Delivery> taken = consumer.fetch(5);
		assertThat(enqueue(task("a"))).containsExactly(false);
		consumer.poll(0, success(taken.get(0), "1"), deadLetter(taken.get(1)));
		assertThat(enqueue(task("a"), task("new"), task("dead"))).containsExactly(false, true, false);
		storedValue("a");
		assertThat(enqueue(task("a"))).containsExactly(false);
	}

	@Test
	void cancelledIdIsFreeAndLosesItsOldResult() {
		enqueue(task("a"));
		cancel("a");
		assertThat(enqueue(task("a"))).containsExactly(true);
		TestConsumer consumer = consumer();
		consumer.settle(new Settlement.Finish(consumer.next(), "a", null, null));
		assertThat(state("a")).isEqualTo(TaskState.UNKNOWN);
	}

	@Test
	void cancelledTaskStaysCancelledWhenItsIdIsRefusedAgain() {
		open(new BrokerSettings(LEASE, 1, 0, Duration.ofHours(1)), LONG);
		enqueue(task("a"));
		cancel("a");
		enqueue(task("b"));
		assertThatExceptionOfType(StoreException.class).isThrownBy(() -> enqueue(task("a")));
		assertThat(state("a")).isEqualTo(TaskState.CANCELLED);
	}

	@Test
	void capRefusesAWholeBatchAndDropsNothing() {
		open(new BrokerSettings(LEASE, 3, 0, Duration.ofHours(1)), LONG);
		enqueue(task("a"), task("b", Priority.LOW, LONG));
		assertThatExceptionOfType(StoreException.class).isThrownBy(() -> enqueue(task("c"), task("d")))
			.matches((ex) -> ex.reason() == StoreException.Reason.FULL);
		assertThat(state("c")).isEqualTo(TaskState.UNKNOWN);
		assertThat(enqueue(task("c"))).containsExactly(true);
		assertThat(enqueue(task("a"))).containsExactly(false);
		assertThat(ids(consumer().fetch(9))).containsExactly("a", "c");
	}

	@Test
	void concurrentEnqueuesEachGetTheirOwnResult() {
		List<CompletableFuture<List<EnqueueResult>>> results = IntStream.range(0, 1_200)
			.parallel()
			.mapToObj((i) -> this.broker.enqueue(QUEUE, List.of(task("same"), task("own-" + i))))
			.toList();
		assertThat(Futures.all(results).join()).allMatch((pair) -> pair.get(1).created())
			.filteredOn((pair) -> pair.get(0).created())
			.hasSize(1);
		assertThat(depth().ready()).isEqualTo(1_201);
	}

	@Test
	void cancelEndsATaskWhereverItWaits() {
		enqueue(task("ready"), task("later", Priority.NORMAL, Duration.ofMillis(1)));
		assertThat(List.of(cancel("ready"), cancel("later"), cancel("ready"), cancel("never"))).containsExactly(true,
				true, false, false);
		assertThat(state("later")).isEqualTo(TaskState.CANCELLED);
		assertThat(consumer().poll(5)).extracting(PollResult::deliveries, PollResult::nextDue)
			.containsExactly(List.of(), null);
	}

	@Test
	void cancelTakesTheLeaseAndTellsTheWorker() {
		TestConsumer consumer = listeningConsumer();
		enqueue(task("a"));
		Delivery delivery = consumer.next();
		assertThat(cancel("a")).isTrue();
		await().until(() -> consumer.notifications.contains(delivery.receipt()));
		assertThat(consumer.renew(delivery)).containsExactly(delivery.receipt());
		assertThat(consumer.settle(success(delivery, "1"))).isEqualTo(new SettlementResult.LeaseLost());
		assertThat(state("a")).isEqualTo(TaskState.CANCELLED);
	}

	@Test
	void watchNotifiesOfANewTaskOfAnyPriority() {
		TestConsumer consumer = consumer();
		for (Priority priority : Priority.values()) {
			consumer.fetch(5);
			consumer.notifications.clear();
			consumer.delegate.watchForReadyTask();
			enqueue(task(priority.name(), priority, Duration.ZERO));
			await().until(() -> consumer.notifications.contains("work"));
		}
		assertThat(ids(consumer.fetch(5))).containsExactly("LOW");
	}

	@Test
	void watchIsQuietWhileTheOnlyTasksAreRunning() {
		enqueue(task("a"));
		TestConsumer consumer = consumer();
		consumer.fetch(5);
		consumer.delegate.watchForReadyTask();
		await().during(Duration.ofMillis(200)).until(() -> !consumer.notifications.contains("work"));
	}

	@Test
	void renewedLeaseIsNeverRecovered() {
		enqueue(task("kept"), task("dropped"));
		TestConsumer owner = consumer();
		TestConsumer other = consumer();
		Delivery kept = owner.fetch(2).get(0);
		List<Delivery> recovered = await().until(() -> {
			assertThat(owner.renew(kept)).isEmpty();
			return other.recover().deliveries();
		}, (deliveries) -> !deliveries.isEmpty());
		assertThat(ids(recovered)).containsExactly("dropped");
		assertThat(recovered.get(0).deliveryCount()).isEqualTo(2);
	}

	@Test
	void formerOwnerCanNeitherRenewNorSettle() {
		enqueue(task("a"));
		TestConsumer former = consumer();
		TestConsumer successor = consumer();
		Delivery stale = former.next();
		Delivery recovered = successor.awaitRecovered();
		assertThat(former.renew(stale)).containsExactly(stale.receipt());
		assertThat(former
			.poll(0, success(stale, "1"), deadLetter(stale), new Settlement.Release(stale, true),
					new Settlement.Start(stale), new Settlement.RetryLater(stale, "a", LONG, bytes("x")))
			.settlementResults()).containsOnly(new SettlementResult.LeaseLost());
		assertThat(successor.settle(success(recovered, "2"))).isEqualTo(new SettlementResult.Applied());
		assertThat(storedValue("a")).isEqualTo("2");
	}

	@Test
	void leasesGetTimeToBeRenewedAfterNobodyCouldReachTheStore() {
		enqueue(task("a"));
		TestConsumer owner = consumer();
		Delivery delivery = owner.next();
		await().during(LEASE.plusMillis(50)).until(() -> !depth().hasActiveConsumer());
		assertThat(consumer().recover().deliveries()).isEmpty();
		assertThat(owner.renew(delivery)).isEmpty();
	}

	@Test
	void lastDeliveryIsTakenOnlyWhenAskedFor() {
		enqueue(task("a"));
		consumer().next();
		TestConsumer successor = consumer();
		RecoveryResult passed = await().until(() -> successor.delegate.claimExpiredLeases(10, 2, false).join(),
				RecoveryResult::suspectWaiting);
		assertThat(passed.deliveries()).isEmpty();
		assertThat(ids(await().until(() -> successor.delegate.claimExpiredLeases(1, 2, true).join().deliveries(),
				(taken) -> !taken.isEmpty())))
			.containsExactly("a");
	}

	@Test
	void recoveryWithNoWorkerSlotSaysThatThereIsMore() {
		enqueue(task("a"));
		consumer().next();
		TestConsumer successor = consumer();
		assertThat(await()
			.until(() -> successor.delegate.claimExpiredLeases(0, LAST_DELIVERY, false).join(),
					RecoveryResult::moreExpired)
			.deliveries()).isEmpty();
	}

	@Test
	void startedTaskIsRecoveredAsStarted() {
		enqueue(task("a", Priority.HIGH, Duration.ZERO));
		TestConsumer owner = consumer();
		assertThat(owner.settle(new Settlement.Start(owner.next()))).isInstanceOf(SettlementResult.Started.class);
		assertThat(state("a")).isEqualTo(TaskState.STARTED);
		assertThat(owner.fetch(5)).isEmpty();
		assertThat(consumer().awaitRecovered()).extracting(Delivery::started, Delivery::priority)
			.containsExactly(true, Priority.HIGH);
	}

	@Test
	void startedTaskIsSettledUnderItsNewReceipt() {
		enqueue(task("a"));
		TestConsumer owner = consumer();
		Delivery fetched = owner.next();
		Delivery started = fetched
			.startedAs(((SettlementResult.Started) owner.settle(new Settlement.Start(fetched))).receipt());
		assertThat(owner.renew(started)).isEmpty();
		owner.settle(new Settlement.RetryLater(started, "a", Duration.ZERO, bytes("again")));
		assertThat(owner.next().started()).isFalse();
	}

	@Test
	void deadLettersArePagedFoundAndDeleted() {
		enqueueAndDeadLetter("a", "b", "c");
		DeadLetterStore store = this.broker.deadLetters();
		List<DeadLetter> page = store.list(QUEUE, null, 2).join();
		assertThat(page)
			.extracting(DeadLetter::taskId, DeadLetter::taskName, DeadLetter::retries, DeadLetter::errorType,
					DeadLetter::errorMessage, DeadLetter::trace)
			.containsExactly(tuple("a", "some.task", 2, "Oops", "why", "the trace"),
					tuple("b", "some.task", 2, "Oops", "why", "the trace"));
		assertThat(page.get(0).failedAt()).isCloseTo(Instant.now(), within(5, ChronoUnit.MINUTES));
		assertThat(store.list(QUEUE, page.get(1).id(), 2).join()).extracting(DeadLetter::taskId).containsExactly("c");
		assertThat(store.find(QUEUE, "b").join()).contains(page.get(1))
			.isEqualTo(store.find(QUEUE, page.get(1).id()).join());
		assertThat(store.find(QUEUE, "99999999999999999999999-0").join()).isEmpty();
		assertThat(cancel("a")).isFalse();
		assertThat(List.of(store.delete(page.get(0)).join(), store.delete(page.get(0)).join())).containsExactly(true,
				false);
		assertThat(enqueue(task("a"))).containsExactly(true);
	}

	@Test
	void replayHappensOnceAndForgetsTheFailure() {
		enqueueAndDeadLetter("a");
		storedValue("a");
		DeadLetter deadLetter = deadLetters().get(0);
		assertThat(this.broker.deadLetters().replay(deadLetter, bytes("anew")).join()).isTrue();
		assertThat(this.broker.deadLetters().replay(deadLetter, bytes("anew")).join()).isFalse();
		assertThat(state("a")).isEqualTo(TaskState.PENDING);
		assertThat(this.backend.getResult("a").join()).isEmpty();
		assertThat(consumer().fetch(5)).extracting((delivery) -> text(delivery.data())).containsExactly("anew");
	}

	@Test
	void purgeDeletesMoreThanOneScriptTakes() {
		for (int batch = 0; batch < 3; batch++) {
			enqueueAndDeadLetter(Stream.generate(TaskIds::next).limit(200).toArray(String[]::new));
		}
		assertThat(this.broker.deadLetters().purge(QUEUE).join()).isEqualTo(600);
		assertThat(depth().deadLetters()).isZero();
	}

	@Test
	void oldestDeadLettersAreDroppedAndCounted() {
		open(new BrokerSettings(LEASE, 0, 2, Duration.ofHours(1)), LONG);
		assertThat(enqueueAndDeadLetter("a", "b", "c").droppedDeadLetters()).isOne();
		assertThat(deadLetters()).extracting(DeadLetter::taskId).containsExactly("b", "c");
	}

	@Test
	void resultExpiresButADeadLetterStaysKnown() {
		open(new BrokerSettings(LEASE, 0, 0, Duration.ofHours(1)), Duration.ofMillis(100));
		enqueueAndDeadLetter("dead");
		enqueue(task("a"));
		TestConsumer consumer = consumer();
		consumer.settle(success(consumer.next(), "1"));
		await().until(() -> state("a") == TaskState.UNKNOWN);
		assertThat(this.broker.find("dead", QUEUE).join())
			.isEqualTo(new TaskStatus.DeadLettered("Oops: why", "the trace"));
	}

	private PollResult enqueueAndDeadLetter(String... ids) {
		enqueue(Stream.of(ids).map(StoreFixture::task).toArray(NewTask[]::new));
		TestConsumer consumer = consumer();
		return consumer.poll(0,
				consumer.fetch(ids.length).stream().map(StoreFixture::deadLetter).toArray(Settlement[]::new));
	}

	@Test
	void watcherHearsOfAResult() {
		AtomicInteger notifications = new AtomicInteger();
		this.backend.watch("a", (result) -> notifications.incrementAndGet());
		await().until(() -> notifications.get() == 1);
		enqueue(task("a"));
		TestConsumer consumer = consumer();
		consumer.settle(success(consumer.next(), "1"));
		await().until(() -> notifications.get() >= 2);
	}

	@Test
	void olderResultNeverReplacesANewerOne() {
		Instant now = Instant.now();
		this.backend.putResult("a", ResultHeader.prepend(TaskResult.success("2", List.of()).encode("a"), now)).join();
		this.backend
			.putResult("a", ResultHeader.prepend(TaskResult.success("1", List.of()).encode("a"), now.minusNanos(1_000)))
			.join();
		assertThat(storedValue("a")).isEqualTo("2");
	}

	@Test
	void heartbeatIsListedUntilItExpires() {
		WorkerInfo lasting = new WorkerInfo("lasting", "host", 7, List.of("a", "b"), 4, 10, 2, 1, Instant.EPOCH,
				Instant.now(), true);
		this.backend.putHeartbeat(lasting, LONG).join();
		this.backend
			.putHeartbeat(
					new WorkerInfo("brief", "host", 8, List.of("a"), 4, 0, 0, 0, Instant.EPOCH, Instant.EPOCH, false),
					Duration.ofMillis(50))
			.join();
		await().until(() -> this.backend.heartbeats().join().equals(List.of(lasting)));
		this.backend.removeStaleWorkers().join();
		assertThat(this.backend.heartbeats().join()).containsExactly(lasting);
	}

	@Test
	void applicationSeesTheOthersUntilTheyExpire() {
		ApplicationDirectory applications = this.broker.applications();
		assertThat(applications.register(bytes("shop"), LONG).join()).isEmpty();
		assertThat(applications.register(bytes("billing"), LONG).join()).containsExactly(bytes("shop"));
		assertThat(applications.register(bytes("shop"), LONG).join()).containsExactly(bytes("billing"));
		applications.register(bytes("billing"), Duration.ofMillis(1)).join();
		await().until(() -> applications.register(bytes("shop"), LONG).join().isEmpty());
	}

}
