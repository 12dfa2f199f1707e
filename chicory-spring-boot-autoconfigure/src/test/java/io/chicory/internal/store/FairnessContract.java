package io.chicory.internal.store;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import io.chicory.Priority;
import io.chicory.TaskState;
import io.chicory.internal.store.BrokerInspector.ScanResult;
import io.chicory.internal.store.BrokerInspector.TaskSnapshot;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

/**
 * Tests that limit keys and fairness keys take turns, as part of the
 * {@link StoreContract}.
 */
public abstract class FairnessContract extends LimitContract {

	protected static final Limit ROOMY = concurrency("roomy", 999);

	private static NewTask fair(String id, String key, Priority priority) {
		return limited(id, new PermitRequest(Limit.FAIRNESS, key, 1), priority, Duration.ZERO);
	}

	/** Fetches a number of tasks, by two workers in turn, and returns their ids. */
	private List<String> fetchInSteps(int count, int fetchSize) {
		List<TestConsumer> workers = List.of(consumer(), consumer());
		List<String> fetched = new ArrayList<>();
		for (int poll = 0; fetched.size() < count; poll++) {
			List<Delivery> deliveries = workers.get(poll % 2).fetch(Math.min(fetchSize, count - fetched.size()));
			assertThat(deliveries).as("the fetch after %s", fetched).isNotEmpty();
			fetched.addAll(ids(deliveries));
		}
		return fetched;
	}

	private List<TaskSnapshot> pendingTasks() {
		List<TaskSnapshot> found = new ArrayList<>();
		for (String cursor = ""; cursor != null;) {
			ScanResult page = this.broker.inspector().scan(QUEUE, TaskState.PENDING, cursor, "", 99).join();
			found.addAll(page.tasks());
			cursor = page.nextCursor();
		}
		return found;
	}

	@ParameterizedTest
	@CsvSource({ "true, 1", "true, 99", "false, 2" })
	void keysTakeTurnsInOneRotationForAllWorkers(boolean limited, int fetchSize) {
		Limit limit = limited ? ROOMY : Limit.FAIRNESS;
		enqueue(backlog(limit, "c", 4));
		enqueue(backlog(limit, "a", 2));
		enqueue(backlog(limit, "b", 3));
		assertThat(fetchInSteps(9, fetchSize)).containsExactly("c1", "a1", "b1", "c2", "a2", "b2", "c3", "b3", "c4");
	}

	@ParameterizedTest
	@ValueSource(ints = { 1, 7, 200 })
	void limitKeysFairnessKeysAndTasksWithoutAKeyShareEachRound(int fetchSize) {
		enqueue(backlog(ROOMY, "a", 30));
		enqueue(backlog(concurrency("other", 999), "b", 30));
		enqueue(backlog(Limit.FAIRNESS, "c", 30));
		enqueue(IntStream.rangeClosed(1, 30).mapToObj((i) -> task("plain" + i)).toArray(NewTask[]::new));
		List<String> fetched = fetchInSteps(120, fetchSize);
		for (int round = 1; round <= 30; round++) {
			assertThat(fetched.subList(4 * round - 4, 4 * round)).containsExactlyInAnyOrder("a" + round, "b" + round,
					"c" + round, "plain" + round);
		}
	}

	@Test
	void olderTasksWithoutAKeyDoNotStarveAKey() {
		enqueue(IntStream.range(0, 50).mapToObj((i) -> task("plain" + i)).toArray(NewTask[]::new));
		enqueue(limited("keyed", Limit.FAIRNESS, "a"));
		assertThat(ids(consumer().fetch(2))).contains("keyed");
	}

	@Test
	void keyThatOpensJoinsAtTheBack() {
		enqueue(backlog(ONE_AT_A_TIME, "serial", 2));
		enqueue(backlog(ROOMY, "a", 9));
		enqueue(backlog(ROOMY, "b", 9));
		TestConsumer consumer = consumer();
		List<Delivery> first = consumer.fetch(2);
		assertThat(ids(first)).containsExactly("serial1", "a1");
		enqueue(limited("new", ROOMY, "new"));
		consumer.settle(success(first.get(0), "1"));
		assertThat(ids(consumer.fetch(5))).containsExactly("b1", "a2", "new", "serial2", "b2");
	}

	@Test
	void openKeyKeepsItsPlaceWhateverHappensToItsTasks() {
		enqueue(backlog(concurrency("three", 3), "a", 5));
		TestConsumer consumer = consumer();
		List<Delivery> running = consumer.fetch(2);
		enqueue(backlog(ROOMY, "b", 2));
		cancel("a3");
		cancel("a1");
		enqueue(limited("a6", concurrency("three", 3), "a"));
		consumer.poll(0, started(running.get(1)), success(running.get(1), "1"));
		assertThat(ids(consumer.fetch(3))).containsExactly("a4", "b1", "a5");
	}

	@Test
	void keyThatRefillsOneTaskAtATimeGetsNoMoreThanItsTurn() {
		enqueue(backlog(Limit.FAIRNESS, "busy", 9));
		TestConsumer consumer = consumer();
		for (int round = 1; round <= 4; round++) {
			enqueue(limited("trickle" + round, Limit.FAIRNESS, "trickle"));
			assertThat(ids(consumer.fetch(2))).containsExactly("busy" + round, "trickle" + round);
		}
	}

	@Test
	void tasksWithoutAKeyThatComeOneAtATimeDoNotStarveAKey() {
		enqueue(backlog(Limit.FAIRNESS, "a", 9));
		TestConsumer consumer = consumer();
		List<String> fetched = new ArrayList<>();
		for (int i = 0; i < 8; i++) {
			enqueue(task("plain" + i));
			fetched.addAll(ids(consumer.fetch(1)));
		}
		assertThat(fetched).filteredOn((id) -> id.startsWith("a")).hasSize(4);
	}

	@Test
	void keysTakeTurnsOnlyWithinAPriority() {
		enqueue(fair("a low", "a", Priority.LOW), fair("a normal", "a", Priority.NORMAL));
		enqueue(fair("b high 1", "b", Priority.HIGH), fair("b high 2", "b", Priority.HIGH),
				fair("b high 3", "b", Priority.HIGH), fair("b normal", "b", Priority.NORMAL));
		enqueue(fair("c normal", "c", Priority.NORMAL));
		enqueue(fair("c high", "c", Priority.HIGH));
		assertThat(fetchInSteps(8, 3)).containsExactly("b high 1", "c high", "b high 2", "b high 3", "a normal",
				"c normal", "b normal", "a low");
	}

	@Test
	void newKeyWaitsOneRoundOfMoreKeysThanOneScriptTakes() {
		enqueue(IntStream.range(0, 450)
			.mapToObj((i) -> limited("task " + i, Limit.FAIRNESS, "key " + i / 3))
			.toArray(NewTask[]::new));
		fetchInSteps(50, 200);
		enqueue(limited("new", Limit.FAIRNESS, "new"));
		assertThat(fetchInSteps(151, 200)).endsWith("new");
	}

	@Test
	void fairnessKeyHasNoBoundAndIsNeverThrottled() {
		enqueue(backlog(Limit.FAIRNESS, "a", 20));
		assertWaiting(20, 0);
		assertThat(pendingTasks()).hasSize(20).noneMatch(TaskSnapshot::throttled);
		TestConsumer consumer = consumer();
		List<Delivery> running = consumer.fetch(99);
		assertThat(running).hasSize(20)
			.extracting(Delivery::holdsPermit, Delivery::fairnessOnly, Delivery::usagePeriod)
			.containsOnly(tuple(true, true, null));
		consumer.poll(0, running.stream().map((task) -> success(task, "1")).toArray(Settlement[]::new));
		awaitNothingLeft(consumer);
	}

	@Test
	void retriedOrReleasedTaskReturnsToTheFrontOfItsKeyAndWaitsForTheKeysTurn() {
		enqueue(backlog(Limit.FAIRNESS, "a", 3));
		TestConsumer consumer = consumer();
		List<Delivery> running = consumer.fetch(2);
		enqueue(backlog(Limit.FAIRNESS, "b", 3));
		consumer.poll(0, new Settlement.Release(running.get(1), false),
				new Settlement.RetryLater(running.get(0), "a1", Duration.ZERO, running.get(0).data()));
		assertThat(ids(Stream.generate(consumer::next).limit(6).toList())).containsExactly("a1", "b1", "a2", "b2", "a3",
				"b3");
	}

	@Test
	void deadWorkersTaskWithAFairnessKeyIsDeliveredAgain() {
		enqueue(backlog(Limit.FAIRNESS, "a", 1));
		consumer().next();
		TestConsumer successor = consumer();
		Delivery recovered = successor.awaitReadmitted();
		assertThat(recovered).extracting(Delivery::deliveryCount, Delivery::fairnessOnly).containsExactly(2, true);
		successor.settle(success(recovered, "1"));
		awaitNothingLeft(successor);
	}

	@Test
	void taskThatCameWithOnlyAFairnessKeyMovesToItsLimit() {
		enqueue(backlog(Limit.FAIRNESS, "a", 2));
		TestConsumer consumer = consumer();
		List<Delivery> unlimited = consumer.fetch(9);
		PermitRequest request = new PermitRequest(ONE_AT_A_TIME, "", 1);
		assertThat(unlimited).allMatch((delivery) -> delivery.lacksPermitFor(request));
		List<Delivery> running = consumer
			.poll(9, new Settlement.Throttle(unlimited.get(1), "a2", request),
					new Settlement.Throttle(unlimited.get(0), "a1", request))
			.deliveries();
		assertThat(ids(running)).containsExactly("a1");
		assertThat(running.get(0).lacksPermitFor(request)).isFalse();
		consumer.settle(success(running.get(0), "1"));
		consumer.settle(success(consumer.next(), "1"));
		awaitNothingLeft(consumer);
	}

	@Test
	void pauseOfTheWholeLimitDoesNothingToFairnessKeys() {
		enqueue(backlog(Limit.FAIRNESS, "a", 2));
		enqueue(backlog(Limit.FAIRNESS, "b", 1));
		TestConsumer consumer = consumer();
		assertThat(ids(consumer.poll(9, new Settlement.ReportUsage(consumer.next(), null, LONG)).deliveries()))
			.containsExactly("b1", "a2");
	}

	@Test
	void delayedTaskJoinsTheRotationWhenDue() {
		enqueue(backlog(Limit.FAIRNESS, "busy", 50));
		enqueue(limited("late", new PermitRequest(Limit.FAIRNESS, "late", 1), Priority.NORMAL, Duration.ofMillis(5)));
		await().until(() -> depth().ready() == 51);
		assertThat(ids(consumer().fetch(2))).containsExactly("busy1", "late");
	}

}
