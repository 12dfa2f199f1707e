package io.chicory.internal.store;

import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;

import io.chicory.Priority;
import io.chicory.TaskState;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

/**
 * Tests rate, cost and concurrency limits, as part of the {@link StoreContract}.
 */
public abstract class LimitContract extends PriorityContract {

	protected static final Limit ONE_AT_A_TIME = new Limit("serial", 0, 0, Duration.ZERO, 1);

	private static final Limit HUNDRED_TOKENS = new Limit("tokens", 0, 100, LONG, 0);

	protected static NewTask limited(String id, Limit limit, String key) {
		return limited(id, new PermitRequest(limit, key, 1), Priority.NORMAL, Duration.ZERO);
	}

	private static NewTask costing(String id, long cost) {
		return limited(id, new PermitRequest(HUNDRED_TOKENS, "", cost), Priority.NORMAL, Duration.ZERO);
	}

	protected static NewTask limited(String id, PermitRequest permitRequest, Priority priority, Duration delay) {
		return new NewTask(id, true, priority, delay, null, bytes("data of " + id), null, permitRequest);
	}

	/** Returns tasks of one key, whose ids are the key and a number from 1. */
	protected static NewTask[] backlog(Limit limit, String key, int count) {
		return IntStream.rangeClosed(1, count).mapToObj((i) -> limited(key + i, limit, key)).toArray(NewTask[]::new);
	}

	protected static Limit concurrency(String name, int concurrency) {
		return new Limit(name, 0, 0, Duration.ZERO, concurrency);
	}

	protected static Settlement started(Delivery delivery) {
		return new Settlement.ReportUsage(delivery, null, Duration.ZERO);
	}

	protected static Settlement pauseKey(Delivery delivery, Duration pause) {
		return new Settlement.ReportUsage(delivery, null, Duration.ZERO, pause);
	}

	protected void openWithLongLease() {
		open(new BrokerSettings(LONG, 0, 0, LONG), LONG);
	}

	/** Names what the store still keeps for waiting tasks, limits and turns. */
	protected abstract List<String> leftovers();

	/** Waits until a worker's polls have removed all that the ended tasks needed. */
	protected void awaitNothingLeft(TestConsumer consumer) {
		await().untilAsserted(() -> {
			assertThat(consumer.fetch(9)).isEmpty();
			assertThat(leftovers()).isEmpty();
		});
	}

	/**
	 * Waits for the notifications that are on their way to a consumer, and forgets them.
	 * They come in order, so this causes one more and waits for that.
	 */
	protected void awaitEarlierNotifications(TestConsumer consumer) {
		enqueue(task("marker", Priority.HIGH, Duration.ZERO));
		Delivery marker = consumer.next();
		cancel("marker");
		await().until(() -> consumer.notifications.contains(marker.receipt()));
		consumer.notifications.clear();
	}

	protected void assertWaiting(long ready, long throttled) {
		assertThat(depth()).as("ready and throttled")
			.extracting(QueueDepth::ready, QueueDepth::throttled)
			.containsExactly(ready, throttled);
	}

	@Test
	void eachKeyHasItsOwnPermitsAndHoldsUpNoOtherTask() {
		Limit two = new Limit("two", 0, 0, Duration.ZERO, 2);
		enqueue(limited("a1", two, "a"), limited("a2", two, "a"), limited("a3", two, "a"), limited("ab1", two, "ab"),
				task("plain"));
		TestConsumer consumer = consumer();
		List<Delivery> taken = consumer.fetch(9);
		assertThat(ids(taken)).containsExactlyInAnyOrder("a1", "a2", "ab1", "plain");
		assertThat(taken).filteredOn(Delivery::holdsPermit).hasSize(3);
		assertThat(depth())
			.extracting(QueueDepth::ready, QueueDepth::delayed, QueueDepth::throttled, QueueDepth::running)
			.containsExactly(0L, 0L, 1L, 4L);
		assertThat(List.of(state("a1"), state("a3"))).containsExactly(TaskState.STARTED, TaskState.PENDING);
		Delivery first = taken.get(ids(taken).indexOf("a1"));
		assertThat(ids(consumer.poll(9, success(first, "1")).deliveries())).containsExactly("a3");
	}

	@Test
	void limitedTaskKeepsItsPriorityAmongAllTasks() {
		PermitRequest permitRequest = new PermitRequest(new Limit("many", 0, 0, Duration.ZERO, 9), "", 1);
		enqueue(limited("low", permitRequest, Priority.LOW, Duration.ZERO), task("plain"),
				limited("high", permitRequest, Priority.HIGH, Duration.ZERO));
		TestConsumer consumer = consumer();
		assertThat(Stream.generate(consumer::next).limit(3))
			.extracting((delivery) -> text(delivery.indexKey()), Delivery::priority)
			.containsExactly(tuple("high", Priority.HIGH), tuple("plain", Priority.NORMAL), tuple("low", Priority.LOW));
	}

	@Test
	void oneAtATimeKeepsOrderThroughRetriesReleasesAndCrashes() {
		enqueue(limited("first", ONE_AT_A_TIME, ""), limited("second", ONE_AT_A_TIME, ""));
		TestConsumer consumer = consumer();
		assertThat(consumer
			.poll(9, new Settlement.RetryLater(consumer.next(), "first", Duration.ofMillis(100), bytes("again")))
			.deliveries()).isEmpty();
		enqueue(limited("urgent", new PermitRequest(ONE_AT_A_TIME, "", 1), Priority.HIGH, Duration.ZERO));
		consumer.settle(new Settlement.Release(consumer.next(), true));
		assertThat(text(consumer.next().data())).isEqualTo("again");
		TestConsumer successor = consumer();
		Delivery recovered = successor.awaitReadmitted();
		assertThat(recovered)
			.extracting((delivery) -> text(delivery.indexKey()), Delivery::deliveryCount, Delivery::holdsPermit)
			.containsExactly("first", 2, true);
		assertThat(ids(successor.poll(9, deadLetter(recovered)).deliveries())).containsExactly("urgent");
	}

	@Test
	void releasedTaskCountsAgainstItsLimitOnlyIfItHadBegun() {
		PermitRequest permitRequest = new PermitRequest(new Limit("once", 1, 100, LONG, 0), "", 100);
		enqueue(limited("a", permitRequest, Priority.NORMAL, Duration.ZERO));
		TestConsumer consumer = consumer();
		List<Delivery> again = consumer.poll(9, new Settlement.Release(consumer.next(), false)).deliveries();
		assertThat(ids(again)).containsExactly("a");
		assertThat(consumer.poll(9, new Settlement.Release(again.get(0), true)).deliveries()).isEmpty();
		assertThat(depth().throttled()).isOne();
	}

	@Test
	void cancellingFreesThePlaceWhereverTheTaskIs() {
		enqueue(Stream.of("runs", "retries", "throttled", "last")
			.map((id) -> limited(id, ONE_AT_A_TIME, ""))
			.toArray(NewTask[]::new));
		TestConsumer consumer = consumer();
		Delivery running = consumer.next();
		cancel("runs");
		consumer.settle(new Settlement.ReportStop(running));
		consumer.settle(new Settlement.RetryLater(consumer.next(), "retries", LONG, bytes("x")));
		assertThat(List.of(cancel("throttled"), cancel("retries"))).containsOnly(true);
		assertThat(ids(consumer.fetch(9))).containsExactly("last");
		assertThat(depth().throttled()).isZero();
	}

	@Test
	void cancelledRunKeepsItsPermitUntilASettlementShowsThatItHasStopped() {
		openWithLongLease();
		TestConsumer consumer = consumer();
		List<Function<Delivery, Settlement>> stops = List.of(Settlement.ReportStop::new, StoreFixture::deadLetter,
				(run) -> success(run, "1"), (run) -> new Settlement.Release(run, false), Settlement.Start::new);
		enqueue(limited("a", ONE_AT_A_TIME, ""));
		Delivery running = consumer.next();
		for (Function<Delivery, Settlement> stop : stops) {
			cancel("a");
			assertThat(enqueue(limited("a", ONE_AT_A_TIME, ""))).containsExactly(true);
			assertThat(consumer.poll(9, started(running)).deliveries()).isEmpty();
			PollResult stopped = consumer.poll(9, stop.apply(running));
			assertThat(stopped.settlementResults()).containsExactly(new SettlementResult.LeaseLost());
			assertThat(ids(stopped.deliveries())).containsExactly("a");
			running = stopped.deliveries().get(0);
		}
	}

	@Test
	void cancelledRunOfADeadWorkerKeepsItsPermitForOneLease() {
		enqueue(limited("a", ONE_AT_A_TIME, ""), limited("b", ONE_AT_A_TIME, ""));
		Delivery running = consumer().next();
		cancel("a");
		assertThat(Duration.between(running.deliveredAt(), consumer().next().deliveredAt()))
			.isGreaterThanOrEqualTo(LEASE.minusMillis(1));
		assertThat(this.broker.schedules().isRunStopping(QUEUE, "a").join()).isFalse();
	}

	@Test
	void cancellingADeadWorkersTaskFreesItsNewPermitAtOnce() {
		enqueue(backlog(ONE_AT_A_TIME, "a", 2));
		consumer().next();
		TestConsumer successor = consumer();
		await().until(() -> successor.recover().deliveries().isEmpty() && depth().running() == 0);
		assertThat(successor.fetch(9)).isEmpty();
		cancel("a1");
		assertThat(ids(successor.fetch(9))).containsExactly("a2");
	}

	@Test
	void cancelledRunWithNoLimitIsStoppingUntilItsWorkerSettlesIt() {
		openWithLongLease();
		enqueue(task("runs"), task("waits"));
		TestConsumer consumer = consumer();
		Delivery running = consumer.next();
		Predicate<String> stopping = (id) -> this.broker.schedules().isRunStopping(QUEUE, id).join();
		assertThat(Stream.of("runs", "waits").filter(this::cancel).filter(stopping)).containsExactly("runs");
		consumer.settle(success(running, "1"));
		assertThat(stopping).rejects("runs");
	}

	@Test
	void atMostOnceTaskKeepsItsPermitWhenItStarts() {
		enqueue(limited("a", ONE_AT_A_TIME, ""), limited("b", ONE_AT_A_TIME, ""));
		TestConsumer consumer = consumer();
		assertThat(consumer.poll(9, new Settlement.Start(consumer.next())).deliveries()).isEmpty();
		TestConsumer successor = consumer();
		Delivery cutShort = successor.awaitRecovered();
		assertThat(cutShort.started()).isTrue();
		assertThat(ids(successor.poll(9, deadLetter(cutShort)).deliveries())).containsExactly("b");
	}

	@Test
	void delayedTaskJoinsItsWaitingListWhenDue() {
		enqueue(limited("late", new PermitRequest(ONE_AT_A_TIME, "", 1), Priority.NORMAL, Duration.ofMillis(50)),
				limited("now", ONE_AT_A_TIME, ""));
		TestConsumer consumer = consumer();
		Delivery first = consumer.next();
		await().until(() -> consumer.fetch(9).isEmpty() && depth().throttled() == 1);
		assertThat(consumer.poll(9, success(first, "1")).deliveries()).extracting((delivery) -> text(delivery.data()))
			.containsExactly("data of late");
	}

	@Test
	void periodBeginsOnlyWhenATaskIsKnownToHaveStarted() {
		Limit limit = new Limit("slow", 1, 0, Duration.ofMillis(100), 0);
		enqueue(limited("a", limit, ""), limited("b", limit, ""));
		TestConsumer consumer = consumer();
		Delivery first = consumer.next();
		await().during(Duration.ofMillis(200)).until(() -> consumer.fetch(9).isEmpty());
		PollResult reported = consumer.poll(9, started(first));
		assertThat(reported.nextDue()).isBetween(Duration.ofMillis(1), Duration.ofMillis(101));
		assertThat(consumer.renew(first)).isEmpty();
		assertThat(Duration.between(first.deliveredAt(), consumer.next().deliveredAt()))
			.isGreaterThanOrEqualTo(Duration.ofMillis(300));
	}

	@Test
	void redeliveryAfterACrashCountsAgainstTheRate() {
		enqueue(limited("a", new Limit("rare", 1, 0, LONG, 0), ""));
		consumer().next();
		TestConsumer successor = consumer();
		await().until(() -> successor.recover().deliveries().isEmpty() && depth().throttled() == 1);
		assertThat(successor.poll(9).nextDue()).isGreaterThan(LONG.minusMinutes(5));
		assertThat(successor.recover().deliveries()).isEmpty();
	}

	@Test
	void realCostCorrectsTheEstimateEitherWay() {
		enqueue(costing("a", 60), costing("b", 60), costing("c", 10), costing("free", 0));
		TestConsumer consumer = consumer();
		List<Delivery> first = consumer.fetch(9);
		assertThat(ids(first)).containsExactly("a");
		consumer.settle(started(first.get(0)));
		List<Delivery> second = consumer
			.poll(1, new Settlement.ReportUsage(first.get(0), 30L, Duration.ZERO), success(first.get(0), "1"))
			.deliveries();
		assertThat(ids(second)).containsExactly("b");
		assertThat(consumer
			.poll(9, new Settlement.ReportUsage(second.get(0), 61L, Duration.ZERO), success(second.get(0), "1"))
			.deliveries()).isEmpty();
		cancel("c");
		assertThat(ids(consumer.fetch(9))).containsExactly("free");
	}

	@Test
	void pauseHoldsEveryKeyOfOneLimit() {
		enqueue(limited("a", ONE_AT_A_TIME, "a"));
		TestConsumer consumer = consumer();
		Delivery first = consumer.next();
		enqueue(limited("b", ONE_AT_A_TIME, "b"), costing("other limit", 1));
		Duration pause = Duration.ofMillis(300);
		assertThat(
				ids(consumer.poll(9, new Settlement.ReportUsage(first, null, pause), success(first, "1")).deliveries()))
			.containsExactly("other limit");
		assertThat(Duration.between(first.deliveredAt(), consumer.next().deliveredAt())).isGreaterThanOrEqualTo(pause);
	}

	@Test
	void workersOwnLimitBeatsTheProducers() {
		enqueue(Stream.of("a", "b", "c").map((id) -> limited(id, ONE_AT_A_TIME, "")).toArray(NewTask[]::new));
		assertThat(ids(consumer(new Limit(ONE_AT_A_TIME.name(), 0, 0, Duration.ZERO, 2)).fetch(9))).containsExactly("a",
				"b");
	}

	@Test
	void workerWithARaisedLimitAppliesItToAKeyThatAnotherWorkerHasFilled() {
		Limit two = concurrency("plan", 2);
		enqueue(backlog(two, "a", 9));
		TestConsumer raised = consumer(concurrency("plan", 5));
		Delivery running = raised.next();
		assertThat(ids(consumer(two).fetch(9))).containsExactly("a2");
		assertThat(ids(raised.poll(9, success(running, "1")).deliveries())).containsExactly("a3", "a4", "a5", "a6");
	}

	@Test
	void workerThatStartsWithARaisedLimitWakesEveryKeysBacklog() {
		Limit hourly = new Limit("rate", 1, 0, LONG, 0);
		enqueue(IntStream.range(0, 240)
			.mapToObj((i) -> limited("task " + i, hourly, "key " + i / 2))
			.toArray(NewTask[]::new));
		TestConsumer old = consumer(hourly);
		for (int i = 0; i < 120; i++) {
			old.settle(success(old.next(), "1"));
		}
		assertThat(depth().throttled()).isEqualTo(120);
		TestConsumer raised = consumer(new Limit("rate", 2, 0, LONG, 0));
		raised.recover();
		await().until(() -> raised.fetch(200).isEmpty() && depth().running() == 120);
		assertWaiting(0, 0);
	}

	@Test
	void taskThatCameWithoutAPermitRequestTakesItsPlaceByAge() {
		enqueue(task("a"), task("b"));
		TestConsumer consumer = consumer();
		List<Delivery> plain = consumer.fetch(2);
		PermitRequest permitRequest = new PermitRequest(ONE_AT_A_TIME, "", 1);
		assertThat(consumer
			.poll(9, new Settlement.Throttle(plain.get(1), "b", permitRequest),
					new Settlement.Throttle(plain.get(0), "a", permitRequest))
			.deliveries())
			.extracting((delivery) -> text(delivery.data()), Delivery::holdsPermit, Delivery::deliveryCount)
			.containsExactly(tuple("data of a", true, 1));
	}

	@Test
	void idleWorkerIsNotifiedWhenAPermitIsAvailable() {
		TestConsumer consumer = listeningConsumer();
		consumer.notifications.clear();
		enqueue(limited("a", ONE_AT_A_TIME, ""));
		await().until(() -> consumer.notifications.contains("schedule"));
	}

	@Test
	void moreOpenBucketsThanOneScriptTakesAreAllServed() {
		enqueue(IntStream.range(0, 300)
			.mapToObj((i) -> limited("task " + i, ONE_AT_A_TIME, "key " + i))
			.toArray(NewTask[]::new));
		TestConsumer consumer = consumer();
		int fetched = 0;
		for (PollResult poll = consumer.poll(200); !poll.deliveries().isEmpty(); poll = consumer.poll(200)) {
			fetched += poll.deliveries().size();
			assertThat(fetched == 300 || poll.deliveries().size() == 200 || Duration.ZERO.equals(poll.nextDue()))
				.isTrue();
		}
		assertThat(fetched).isEqualTo(300);
	}

}
