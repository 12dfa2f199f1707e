package io.chicory.internal.store;

import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import io.chicory.Priority;
import io.chicory.TaskState;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

/**
 * The part of the {@link StoreContract} on limits.
 */
public abstract class LimitContract extends UniqueContract {

	protected static final Limit ONE_AT_A_TIME = new Limit("serial", 0, 0, Duration.ZERO, 1);

	private static final Limit HUNDRED_TOKENS = new Limit("tokens", 0, 100, LONG, 0);

	protected static NewTask limited(String id, Limit limit, String key) {
		return limited(id, new Ticket(limit, key, 1), Priority.NORMAL, Duration.ZERO);
	}

	private static NewTask costing(String id, long cost) {
		return limited(id, new Ticket(HUNDRED_TOKENS, "", cost), Priority.NORMAL, Duration.ZERO);
	}

	private static NewTask limited(String id, Ticket ticket, Priority priority, Duration delay) {
		return new NewTask(id, true, priority, delay, null, bytes("data of " + id), null, ticket);
	}

	private static Settlement started(Delivery delivery) {
		return new Settlement.Charge(delivery, null, Duration.ZERO);
	}

	@Test
	void eachKeyHasItsOwnPermitsAndHoldsUpNoOtherTask() {
		Limit two = new Limit("two", 0, 0, Duration.ZERO, 2);
		enqueue(limited("a1", two, "a"), limited("a2", two, "a"), limited("a3", two, "a"), limited("ab1", two, "ab"),
				task("plain"));
		Taker taker = taker();
		List<Delivery> taken = taker.fetch(9);
		assertThat(ids(taken)).containsExactlyInAnyOrder("a1", "a2", "ab1", "plain");
		assertThat(taken).filteredOn(Delivery::admitted).hasSize(3);
		assertThat(depth())
			.extracting(QueueDepth::ready, QueueDepth::scheduled, QueueDepth::throttled, QueueDepth::running)
			.containsExactly(0L, 0L, 1L, 4L);
		assertThat(List.of(state("a1"), state("a3"))).containsExactly(TaskState.STARTED, TaskState.PENDING);
		assertThat(ids(taker.exchange(9, success(taken.get(0), "1")).deliveries())).containsExactly("a3");
	}

	@Test
	void limitedTaskKeepsItsPriorityAmongAllTasks() {
		Ticket ticket = new Ticket(new Limit("many", 0, 0, Duration.ZERO, 9), "", 1);
		enqueue(limited("low", ticket, Priority.LOW, Duration.ZERO), task("plain"),
				limited("high", ticket, Priority.HIGH, Duration.ZERO));
		Taker taker = taker();
		assertThat(Stream.generate(taker::next).limit(3))
			.extracting((delivery) -> text(delivery.key()), Delivery::priority)
			.containsExactly(tuple("high", Priority.HIGH), tuple("plain", Priority.NORMAL), tuple("low", Priority.LOW));
	}

	@Test
	void limitedAndPlainTasksTakeTurnsByAge() {
		Limit many = new Limit("many", 0, 0, Duration.ZERO, 9);
		for (NewTask task : List.of(task("1"), limited("2", many, ""), task("3"), limited("4", many, ""))) {
			enqueue(task);
			await().pollDelay(Duration.ofMillis(3)).until(() -> state(task.id()) == TaskState.PENDING);
		}
		assertThat(ids(Stream.generate(taker()::next).limit(4).toList())).containsExactly("1", "2", "3", "4");
	}

	@Test
	void youngerPlainTasksDoNotOvertakeALongLineThatMayPass() {
		Limit many = new Limit("many", 0, 0, Duration.ZERO, 999);
		enqueue(IntStream.range(0, 100).mapToObj((i) -> limited("limited " + i, many, "")).toArray(NewTask[]::new));
		await().pollDelay(Duration.ofMillis(3)).until(() -> depth().throttled() == 100);
		enqueue(task("plain"));
		assertThat(ids(taker().fetch(100))).isNotEmpty().doesNotContain("plain");
	}

	@Test
	void oneAtATimeKeepsOrderThroughRetriesHandBacksAndCrashes() {
		enqueue(limited("first", ONE_AT_A_TIME, ""), limited("second", ONE_AT_A_TIME, ""));
		Taker taker = taker();
		assertThat(taker
			.exchange(9, new Settlement.RetryLater(taker.next(), "first", Duration.ofMillis(100), bytes("again")))
			.deliveries()).isEmpty();
		enqueue(limited("urgent", new Ticket(ONE_AT_A_TIME, "", 1), Priority.HIGH, Duration.ZERO));
		taker.settle(new Settlement.HandBack(taker.next(), true));
		assertThat(text(taker.next().data())).isEqualTo("again");
		Taker heir = taker();
		Delivery recovered = heir.awaitReadmitted();
		assertThat(recovered).extracting((delivery) -> text(delivery.key()), Delivery::count, Delivery::admitted)
			.containsExactly("first", 2, true);
		assertThat(ids(heir.exchange(9, burial(recovered)).deliveries())).containsExactly("urgent");
	}

	@Test
	void taskThatIsGivenBackIsAUseOnlyIfItHadBegun() {
		Ticket ticket = new Ticket(new Limit("once", 1, 100, LONG, 0), "", 100);
		enqueue(limited("a", ticket, Priority.NORMAL, Duration.ZERO));
		Taker taker = taker();
		List<Delivery> again = taker.exchange(9, new Settlement.HandBack(taker.next(), false)).deliveries();
		assertThat(ids(again)).containsExactly("a");
		assertThat(taker.exchange(9, new Settlement.HandBack(again.get(0), true)).deliveries()).isEmpty();
		assertThat(depth().throttled()).isOne();
	}

	@Test
	void cancellingFreesThePlaceWhereverTheTaskIs() {
		enqueue(Stream.of("runs", "retries", "parked", "last")
			.map((id) -> limited(id, ONE_AT_A_TIME, ""))
			.toArray(NewTask[]::new));
		Taker taker = taker();
		taker.next();
		cancel("runs");
		taker.settle(new Settlement.RetryLater(taker.next(), "retries", LONG, bytes("x")));
		assertThat(List.of(cancel("parked"), cancel("retries"))).containsOnly(true);
		assertThat(ids(taker.fetch(9))).containsExactly("last");
		assertThat(depth().throttled()).isZero();
	}

	@Test
	void atMostOnceTaskKeepsItsPermitWhenItStarts() {
		enqueue(limited("a", ONE_AT_A_TIME, ""), limited("b", ONE_AT_A_TIME, ""));
		Taker taker = taker();
		assertThat(taker.exchange(9, new Settlement.Start(taker.next())).deliveries()).isEmpty();
		Taker heir = taker();
		Delivery cutShort = heir.awaitRecovered();
		assertThat(cutShort.started()).isTrue();
		assertThat(ids(heir.exchange(9, burial(cutShort)).deliveries())).containsExactly("b");
	}

	@Test
	void delayedTaskJoinsItsLineWhenDue() {
		enqueue(limited("late", new Ticket(ONE_AT_A_TIME, "", 1), Priority.NORMAL, Duration.ofMillis(50)),
				limited("now", ONE_AT_A_TIME, ""));
		Taker taker = taker();
		Delivery first = taker.next();
		await().until(() -> taker.fetch(9).isEmpty() && depth().throttled() == 1);
		assertThat(taker.exchange(9, success(first, "1")).deliveries()).extracting((delivery) -> text(delivery.data()))
			.containsExactly("data of late");
	}

	@Test
	void periodBeginsOnlyWhenATaskIsKnownToHaveStarted() {
		Limit limit = new Limit("slow", 1, 0, Duration.ofMillis(100), 0);
		enqueue(limited("a", limit, ""), limited("b", limit, ""));
		Taker taker = taker();
		Delivery first = taker.next();
		await().during(Duration.ofMillis(200)).until(() -> taker.fetch(9).isEmpty());
		Exchange charged = taker.exchange(9, started(first));
		assertThat(charged.nextDue()).isBetween(Duration.ofMillis(1), Duration.ofMillis(101));
		assertThat(taker.renew(first)).isEmpty();
		assertThat(Duration.between(first.deliveredAt(), taker.next().deliveredAt()))
			.isGreaterThanOrEqualTo(Duration.ofMillis(300));
	}

	@Test
	void redeliveryAfterACrashCountsAgainstTheRate() {
		enqueue(limited("a", new Limit("rare", 1, 0, LONG, 0), ""));
		taker().next();
		Taker heir = taker();
		await().until(() -> heir.recover().deliveries().isEmpty() && depth().throttled() == 1);
		assertThat(heir.exchange(9).nextDue()).isGreaterThan(LONG.minusMinutes(5));
		assertThat(heir.recover().deliveries()).isEmpty();
	}

	@Test
	void realCostCorrectsTheEstimateEitherWay() {
		enqueue(costing("a", 60), costing("b", 60), costing("c", 10), costing("free", 0));
		Taker taker = taker();
		List<Delivery> first = taker.fetch(9);
		assertThat(ids(first)).containsExactly("a");
		taker.settle(started(first.get(0)));
		List<Delivery> second = taker
			.exchange(1, new Settlement.Charge(first.get(0), 30L, Duration.ZERO), success(first.get(0), "1"))
			.deliveries();
		assertThat(ids(second)).containsExactly("b");
		assertThat(
				taker.exchange(9, new Settlement.Charge(second.get(0), 61L, Duration.ZERO), success(second.get(0), "1"))
					.deliveries())
			.isEmpty();
		cancel("c");
		assertThat(ids(taker.fetch(9))).containsExactly("free");
	}

	@Test
	void pauseHoldsEveryKeyOfOneLimit() {
		enqueue(limited("a", ONE_AT_A_TIME, "a"));
		Taker taker = taker();
		Delivery first = taker.next();
		enqueue(limited("b", ONE_AT_A_TIME, "b"), costing("other limit", 1));
		Duration pause = Duration.ofMillis(300);
		assertThat(ids(taker.exchange(9, new Settlement.Charge(first, null, pause), success(first, "1")).deliveries()))
			.containsExactly("other limit");
		assertThat(Duration.between(first.deliveredAt(), taker.next().deliveredAt())).isGreaterThanOrEqualTo(pause);
	}

	@Test
	void workersOwnLimitBeatsTheProducers() {
		enqueue(Stream.of("a", "b", "c").map((id) -> limited(id, ONE_AT_A_TIME, "")).toArray(NewTask[]::new));
		assertThat(ids(taker(new Limit(ONE_AT_A_TIME.name(), 0, 0, Duration.ZERO, 2)).fetch(9))).containsExactly("a",
				"b");
	}

	@Test
	void workerThatStartsWithARaisedLimitWakesEveryKeysBacklog() {
		Limit hourly = new Limit("rate", 1, 0, LONG, 0);
		enqueue(IntStream.range(0, 240)
			.mapToObj((i) -> limited("task " + i, hourly, "key " + i / 2))
			.toArray(NewTask[]::new));
		Taker old = taker(hourly);
		for (int i = 0; i < 120; i++) {
			old.settle(success(old.next(), "1"));
		}
		assertThat(depth().throttled()).isEqualTo(120);
		Taker raised = taker(new Limit("rate", 2, 0, LONG, 0));
		raised.recover();
		await().until(() -> raised.fetch(200).isEmpty() && depth().throttled() == 0);
	}

	@Test
	void taskThatCameWithoutATicketTakesItsPlaceByAge() {
		enqueue(task("a"), task("b"));
		Taker taker = taker();
		List<Delivery> plain = taker.fetch(2);
		Ticket ticket = new Ticket(ONE_AT_A_TIME, "", 1);
		assertThat(taker
			.exchange(9, new Settlement.Throttle(plain.get(1), "b", ticket),
					new Settlement.Throttle(plain.get(0), "a", ticket))
			.deliveries()).extracting((delivery) -> text(delivery.data()), Delivery::admitted, Delivery::count)
			.containsExactly(tuple("data of a", true, 1));
	}

	@ParameterizedTest
	@ValueSource(longs = { 1, 2, 3 })
	void randomTrafficKeepsToEveryLimitAndKey(long seed) {
		new RandomTraffic(this, seed, ONE_AT_A_TIME, new Limit("pair", 0, 0, Duration.ZERO, 2),
				new Limit("budget", 12, 60, LONG, 3))
			.run();
	}

	@Test
	void idleWorkerHearsOfATaskThatMayPass() {
		Taker taker = listeningTaker();
		taker.hints.clear();
		enqueue(limited("a", ONE_AT_A_TIME, ""));
		await().until(() -> taker.hints.contains("schedule"));
	}

	@Test
	void moreOpenGatesThanOneScriptTakesAreAllServed() {
		enqueue(IntStream.range(0, 300)
			.mapToObj((i) -> limited("task " + i, ONE_AT_A_TIME, "key " + i))
			.toArray(NewTask[]::new));
		Taker taker = taker();
		int fetched = 0;
		for (Exchange exchange = taker.exchange(200); !exchange.deliveries().isEmpty(); exchange = taker
			.exchange(200)) {
			fetched += exchange.deliveries().size();
			assertThat(
					fetched == 300 || exchange.deliveries().size() == 200 || Duration.ZERO.equals(exchange.nextDue()))
				.isTrue();
		}
		assertThat(fetched).isEqualTo(300);
	}

}
