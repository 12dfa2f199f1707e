package io.chicory.internal.store;

import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import io.chicory.Priority;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests that a queue's depth tells the tasks that lack a worker from those that lack a
 * permit, as part of the {@link StoreContract}.
 */
public abstract class LimitedBacklogContract extends KeyRuleContract {

	private static final Duration A_WHILE = Duration.ofMillis(60);

	/** Returns a consumer that counts as an active worker for the rest of the test. */
	private TestConsumer activeConsumer() {
		TestConsumer consumer = consumer();
		consumer.recover();
		return consumer;
	}

	private void awaitAge(Duration age) {
		await().until(() -> depth().oldestReady().compareTo(age) >= 0);
	}

	private void assertDoesNotAge() {
		await().during(A_WHILE).until(() -> depth().oldestReady().isZero());
	}

	/** Asserts that no ready task is older than the moment at which an action began. */
	private void assertAgesFrom(Runnable action) {
		long before = System.nanoTime();
		action.run();
		awaitAge(Duration.ofMillis(1));
		assertThat(depth().oldestReady()).isLessThan(Duration.ofNanos(System.nanoTime() - before).plusMillis(2));
	}

	@Test
	void keyHasAsManyReadyTasksAsItHasFreePermits() {
		Limit four = concurrency("four", 4);
		enqueue(backlog(four, "a", 10));
		assertWaiting(4, 6);
		consumer().next();
		assertWaiting(3, 6);
		enqueue(backlog(four, "b", 2));
		assertWaiting(5, 6);
		enqueue(backlog(new Limit("rate", 3, 0, LONG, 5), "c", 10));
		assertWaiting(8, 13);
		PermitRequest costly = new PermitRequest(new Limit("cost", 9, 100, LONG, 0), "", 40);
		Stream.of("d", "e", "f").forEach((id) -> enqueue(limited(id, costly, Priority.NORMAL, Duration.ZERO)));
		assertWaiting(10, 14);
	}

	@Test
	void readyTasksOfAllKeysStayWithinTheTotal() {
		openWithLongLease();
		Limit limit = withTotal(concurrency("total", 2), 0, 0, Duration.ZERO, 5);
		Stream.of("a", "b", "c").forEach((key) -> enqueue(backlog(limit, key, 3)));
		assertWaiting(5, 4);
		TestConsumer consumer = activeConsumer();
		consumer.fetch(2);
		assertWaiting(3, 4);
		consumer.fetch(9);
		assertWaiting(0, 4);
		assertDoesNotAge();
	}

	@Test
	void everyTaskOfManyFairnessKeysIsReadyUnlessItsKeyIsPaused() {
		enqueue(backlog(Limit.FAIRNESS, "paused", 4));
		TestConsumer consumer = consumer();
		consumer.settle(pauseKey(consumer.next(), LONG));
		assertWaiting(0, 3);
		enqueue(IntStream.range(0, 450)
			.mapToObj((i) -> limited("task " + i, Limit.FAIRNESS, "key " + i / 3))
			.toArray(NewTask[]::new));
		assertWaiting(450, 3);
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void backlogThatLacksWorkersGoesOnAgeingWhileItsKeysTakeTurns(boolean limited) {
		Stream.of("a", "b").forEach((key) -> enqueue(backlog(limited ? ONE_AT_A_TIME : Limit.FAIRNESS, key, 9)));
		awaitAge(A_WHILE);
		TestConsumer consumer = consumer();
		Delivery running = consumer.next();
		for (int i = 0; i < 4; i++) {
			running = consumer.poll(1, success(running, "1")).deliveries().get(0);
			assertThat(depth().oldestReady()).isGreaterThanOrEqualTo(A_WHILE);
		}
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void backlogThatOnlyItsLimitHoldsBackAgesFromItsNextFreePermit(boolean byTotal) {
		openWithLongLease();
		enqueue(backlog(byTotal ? withTotal(ROOMY, 0, 0, Duration.ZERO, 1) : ONE_AT_A_TIME, "a", 3));
		TestConsumer consumer = activeConsumer();
		Delivery running = consumer.next();
		assertDoesNotAge();
		assertAgesFrom(() -> consumer.settle(success(running, "1")));
		assertWaiting(1, 1);
	}

	@Test
	void backlogBehindTheLastWorkersPermitAgesOnceThatWorkerHasDied() {
		enqueue(backlog(ONE_AT_A_TIME, "a", 3));
		TestConsumer dying = consumer();
		Delivery running = dying.next();
		awaitAge(A_WHILE);
		assertAgesFrom(() -> dying.renew(running));
	}

	@Test
	void newTaskOfAKeyThatHasLongBeenOpenAgesFromItsEnqueueing() {
		enqueue(limited("old", Limit.FAIRNESS, "a"));
		awaitAge(A_WHILE);
		assertAgesFrom(() -> {
			enqueue(limited("new", Limit.FAIRNESS, "a"));
			consumer().next();
		});
	}

	@Test
	void pausedKeyOrLimitDoesNotAge() {
		openWithLongLease();
		enqueue(backlog(ROOMY, "a", 3));
		setPaused(ROOMY, "a", true);
		assertDoesNotAge();
		assertAgesFrom(() -> setPaused(ROOMY, "a", false));
		enqueue(backlog(ROOMY, "b", 3));
		TestConsumer consumer = activeConsumer();
		consumer.settle(new Settlement.ReportUsage(consumer.next(), null, LONG));
		assertWaiting(0, 5);
		assertDoesNotAge();
	}

	@Test
	void permitsThatFallDueShowThoughNoWorkerPolls() {
		Duration period = Duration.ofMillis(30);
		List<Limit> limits = List.of(new Limit("each", 1, 0, period, 0),
				withTotal(concurrency("all", 0), 1, 0, period, 0), ONE_AT_A_TIME);
		limits.forEach((limit) -> enqueue(backlog(limit, limit.name(), 3)));
		TestConsumer consumer = consumer();
		List<Delivery> running = consumer.fetch(9);
		assertThat(ids(running)).containsExactly("each1", "all1", "serial1");
		consumer.poll(0, success(running.get(0), "1"), success(running.get(1), "1"), pauseKey(running.get(2), period),
				success(running.get(2), "1"));
		awaitAge(A_WHILE);
		assertWaiting(3, 3);
	}

}
