package io.chicory.internal.store;

import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;

import io.chicory.Priority;
import io.chicory.admin.LimitInfo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests the total over all of a limit's keys, as part of the {@link StoreContract}.
 */
public abstract class TotalContract extends FairnessContract {

	private static final Limit HUNDRED_IN_ALL = withTotal(concurrency("budget", 0), 0, 100, LONG, 0);

	private static final Limit ONE_IN_ALL = withTotal(concurrency("single", 0), 0, 0, Duration.ZERO, 1);

	protected static Limit withTotal(Limit each, long rate, long cost, Duration per, int concurrency) {
		return new Limit(each.name(), each.rate(), each.cost(), each.per(), each.concurrency(),
				new Limit(each.name(), rate, cost, per, concurrency));
	}

	/** Enqueues a task that has its id as its key. */
	private void enqueueCosting(String id, long cost) {
		enqueue(limited(id, new PermitRequest(HUNDRED_IN_ALL, id, cost), Priority.NORMAL, Duration.ZERO));
	}

	private LimitInfo.Usage usage(Limit limit) {
		return this.broker.inspector().describeLimit(QUEUE, limit, 9).join().total().usage();
	}

	@Test
	void eachKeyAndTheTotalBothBoundTheTasksThatRun() {
		Limit limit = withTotal(concurrency("both", 2), 0, 0, Duration.ZERO, 3);
		enqueue(backlog(limit, "a", 4));
		TestConsumer consumer = consumer();
		List<Delivery> running = consumer.fetch(9);
		assertThat(ids(running)).containsExactly("a1", "a2");
		enqueue(backlog(limit, "b", 2));
		assertThat(ids(consumer.fetch(9))).containsExactly("b1");
		assertThat(this.broker.inspector().describeLimit(QUEUE, limit, 9).join().total())
			.isEqualTo(new LimitInfo.Total(0, 0, Duration.ZERO, 3, new LimitInfo.Usage(3, 0, 0)));
		assertThat(ids(consumer.poll(9, success(running.get(0), "1")).deliveries())).containsExactly("b2");
	}

	@Test
	void keysKeepTheirPlacesWhileTheTotalHoldsThemBack() {
		Stream.of("c", "a", "b").forEach((key) -> enqueue(backlog(ONE_IN_ALL, key, 2)));
		TestConsumer consumer = consumer();
		List<Delivery> running = consumer.fetch(9);
		for (String expected : List.of("c1", "a1", "b1", "c2", "a2", "b2")) {
			assertThat(ids(running)).containsExactly(expected);
			assertThat(consumer.fetch(9)).isEmpty();
			running = consumer.poll(9, success(running.get(0), "1")).deliveries();
		}
		awaitNothingLeft(consumer);
	}

	@Test
	void eachOfManyKeysUnderATotalHasOneTurnBeforeAnyHasItsSecond() {
		Limit limit = withTotal(concurrency("ten", 0), 0, 0, Duration.ZERO, 10);
		enqueue(IntStream.range(0, 480)
			.mapToObj((i) -> limited(i / 2 + " #" + i % 2, limit, "key " + i / 2))
			.toArray(NewTask[]::new));
		TestConsumer consumer = consumer();
		List<Delivery> running = List.of();
		for (int started = 0; started < 240; started += running.size()) {
			running = consumer.poll(200, running.stream().map((task) -> success(task, "1")).toArray(Settlement[]::new))
				.deliveries();
			assertThat(ids(running)).hasSize(10).allMatch((id) -> id.endsWith("#0"));
		}
	}

	@Test
	void fullTotalHoldsUpNoOtherLimitAndNoTaskWithoutOne() {
		enqueue(IntStream.range(0, 150)
			.mapToObj((i) -> limited("held " + i, new PermitRequest(ONE_IN_ALL, "key " + i, 1), Priority.HIGH,
					Duration.ZERO))
			.toArray(NewTask[]::new));
		TestConsumer consumer = consumer();
		consumer.next();
		enqueue(limited("other", ROOMY, ""), limited("fair", Limit.FAIRNESS, "a"),
				task("plain", Priority.LOW, Duration.ZERO));
		assertThat(ids(Stream.generate(consumer::next).limit(3).toList())).containsExactlyInAnyOrder("other", "fair",
				"plain");
		assertThat(consumer.fetch(9)).isEmpty();
		assertWaiting(0, 149);
	}

	@Test
	void totalRateFreesItsPermitsAfterItsOwnPeriodAndLeavesNothingBehind() {
		Duration period = Duration.ofMillis(150);
		Limit limit = withTotal(new Limit("rate", 9, 0, Duration.ofMillis(1), 0), 2, 0, period, 0);
		Stream.of("a", "b", "c").forEach((key) -> enqueue(backlog(limit, key, 1)));
		TestConsumer consumer = consumer();
		List<Delivery> first = consumer.fetch(9);
		assertThat(ids(first)).containsExactly("a1", "b1");
		PollResult finished = consumer.poll(9, success(first.get(0), "1"), success(first.get(1), "1"));
		assertThat(finished.deliveries()).isEmpty();
		assertThat(finished.nextDue()).isLessThanOrEqualTo(period.plusMillis(1));
		Delivery last = consumer.next();
		assertThat(Duration.between(first.get(0).deliveredAt(), last.deliveredAt()))
			.isGreaterThanOrEqualTo(period.minusMillis(1));
		consumer.settle(success(last, "1"));
		awaitNothingLeft(consumer);
	}

	@Test
	void cheapTaskDoesNotOvertakeACostlyOneOfAnotherKey() {
		enqueueCosting("first", 60);
		enqueueCosting("costly", 60);
		enqueueCosting("cheap", 1);
		TestConsumer consumer = consumer();
		assertThat(ids(consumer.fetch(9))).containsExactly("first");
		enqueueCosting("later", 1);
		assertThat(consumer.fetch(9)).isEmpty();
		assertWaiting(0, 3);
		cancel("costly");
		assertThat(ids(consumer.fetch(9))).containsExactly("cheap", "later");
	}

	@Test
	void urgentTaskGetsTheTotalsNextPermit() {
		enqueue(backlog(ONE_IN_ALL, "a", 2));
		TestConsumer consumer = consumer();
		List<Delivery> running = consumer.fetch(9);
		enqueue(limited("urgent", new PermitRequest(ONE_IN_ALL, "b", 1), Priority.HIGH, Duration.ZERO));
		assertThat(consumer.fetch(9)).isEmpty();
		assertThat(ids(consumer.poll(9, success(running.get(0), "1")).deliveries())).containsExactly("urgent");
	}

	@Test
	void realCostCorrectsTheTotalEitherWay() {
		enqueueCosting("a", 60);
		enqueueCosting("b", 60);
		enqueueCosting("c", 10);
		TestConsumer consumer = consumer();
		Delivery first = consumer.next();
		List<Delivery> second = consumer.poll(1, new Settlement.ReportUsage(first, 30L, Duration.ZERO)).deliveries();
		assertThat(ids(second)).containsExactly("b");
		assertThat(consumer.poll(9, new Settlement.ReportUsage(second.get(0), 61L, Duration.ZERO)).deliveries())
			.isEmpty();
		assertThat(usage(HUNDRED_IN_ALL)).isEqualTo(new LimitInfo.Usage(2, 2, 91));
	}

	@Test
	void releasedTaskCountsAgainstTheTotalOnlyIfItHadBegun() {
		enqueueCosting("a", 100);
		TestConsumer consumer = consumer();
		consumer.settle(new Settlement.Release(consumer.next(), false));
		assertThat(usage(HUNDRED_IN_ALL)).isEqualTo(new LimitInfo.Usage(0, 0, 0));
		assertThat(consumer.poll(9, new Settlement.Release(consumer.next(), true)).deliveries()).isEmpty();
		assertThat(usage(HUNDRED_IN_ALL)).isEqualTo(new LimitInfo.Usage(0, 1, 100));
	}

	@Test
	void cancelledRunCountsAgainstTheTotalUntilItHasStopped() {
		openWithLongLease();
		Stream.of("a", "b").forEach((key) -> enqueue(backlog(ONE_IN_ALL, key, 1)));
		TestConsumer consumer = consumer();
		Delivery running = consumer.next();
		cancel("a1");
		assertThat(consumer.fetch(9)).isEmpty();
		assertThat(ids(consumer.poll(9, new Settlement.ReportStop(running)).deliveries())).containsExactly("b1");
	}

	@Test
	void deadWorkerGivesBackTheTotalsPermitsOfRunningAndCancelledTasks() {
		Limit limit = withTotal(concurrency("two", 0), 0, 0, Duration.ZERO, 2);
		Stream.of("a", "b", "c").forEach((key) -> enqueue(backlog(limit, key, 1)));
		assertThat(ids(consumer().fetch(9))).containsExactly("a1", "b1");
		cancel("a1");
		TestConsumer successor = consumer();
		Delivery next = successor.next();
		assertThat(ids(List.of(next))).containsExactly("c1");
		successor.settle(success(next, "1"));
		successor.settle(success(successor.awaitReadmitted(), "1"));
		awaitNothingLeft(successor);
	}

	@Test
	void idleWorkerIsNotifiedWhenTheTotalHasRoom() {
		TestConsumer idle = listeningConsumer();
		Stream.of("a", "b").forEach((key) -> enqueue(backlog(ONE_IN_ALL, key, 1)));
		TestConsumer busy = consumer();
		Delivery running = busy.next();
		assertThat(idle.fetch(9)).isEmpty();
		awaitEarlierNotifications(idle);
		busy.settle(success(running, "1"));
		await().until(() -> idle.notifications.contains("schedule"));
	}

	@Test
	void workersOwnTotalBeatsTheProducers() {
		Stream.of("a", "b", "c", "d").forEach((key) -> enqueue(backlog(ONE_IN_ALL, key, 1)));
		assertThat(consumer(ONE_IN_ALL).fetch(9)).hasSize(1);
		TestConsumer raised = consumer(withTotal(ONE_IN_ALL, 0, 0, Duration.ZERO, 3));
		raised.recover();
		assertThat(ids(Stream.generate(raised::next).limit(2).toList())).containsExactly("b1", "c1");
		assertThat(raised.fetch(9)).isEmpty();
		TestConsumer withoutTotal = consumer(concurrency(ONE_IN_ALL.name(), 1));
		withoutTotal.recover();
		assertThat(ids(List.of(withoutTotal.next()))).containsExactly("d1");
	}

}
