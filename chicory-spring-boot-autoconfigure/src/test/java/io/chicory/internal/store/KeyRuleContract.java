package io.chicory.internal.store;

import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import io.chicory.Priority;
import io.chicory.admin.LimitInfo;
import io.chicory.admin.LimitRule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

/**
 * Tests the rule and the pauses of a single limit key, as part of the
 * {@link StoreContract}.
 */
public abstract class KeyRuleContract extends TotalContract {

	protected boolean setRule(Limit limit, String key, LimitRule rule) {
		return this.broker.inspector().setKeyRule(QUEUE, limit, key, rule).join();
	}

	protected boolean setPaused(Limit limit, String key, boolean paused) {
		return this.broker.inspector().setKeyPaused(QUEUE, limit, key, paused).join();
	}

	private LimitInfo.Key describe(Limit limit, String key) {
		return this.broker.inspector().describeKey(QUEUE, limit, key).join();
	}

	@ParameterizedTest
	@ValueSource(strings = { "", "a b*{é}" })
	void ruleTakesEffectAtOnceForItsKeyAlone(String key) {
		enqueue(backlog(ONE_AT_A_TIME, key, 5));
		enqueue(backlog(ONE_AT_A_TIME, key + "x", 2));
		TestConsumer consumer = consumer(ONE_AT_A_TIME);
		assertThat(consumer.fetch(9)).hasSize(2);
		setRule(ONE_AT_A_TIME, key, LimitRule.ofConcurrency(3));
		List<Delivery> more = consumer.fetch(9);
		assertThat(ids(more)).containsExactly(key + 2, key + 3);
		setRule(ONE_AT_A_TIME, key, null);
		assertThat(consumer.poll(9, success(more.get(0), "1"), success(more.get(1), "1")).deliveries()).isEmpty();
	}

	@Test
	void ruleReplacesOnlyItsOwnNumbersAndFollowsTheLimitsOthers() {
		Limit limit = new Limit("plan", 2, 0, LONG, 1);
		setRule(limit, "a", LimitRule.ofConcurrency(9));
		enqueue(backlog(limit, "a", 5));
		assertThat(consumer(limit).fetch(9)).hasSize(2);
		TestConsumer redeployed = consumer(new Limit("plan", 4, 0, LONG, 1));
		redeployed.recover();
		assertThat(ids(Stream.generate(redeployed::next).limit(2).toList())).containsExactly("a3", "a4");
		assertThat(redeployed.fetch(9)).isEmpty();
	}

	@Test
	void newRuleReplacesTheWholeOfTheOldOne() {
		LimitRule rule = new LimitRule(1, Limit.MAX_COST, Duration.ofDays(366), 7);
		assertThat(List.of(setRule(ROOMY, "a", null), setRule(ROOMY, "a", rule), setRule(ROOMY, "a", rule)))
			.containsExactly(false, true, false);
		assertThat(describe(ROOMY, "a").rule()).isEqualTo(rule);
		assertThat(setRule(ROOMY, "a", LimitRule.ofConcurrency(2))).isTrue();
		assertThat(describe(ROOMY, "a").rule()).isEqualTo(LimitRule.ofConcurrency(2));
		enqueue(backlog(ROOMY, "a", 3));
		assertThat(consumer().fetch(9)).hasSize(2);
	}

	@Test
	void ruleAndPauseOutliveAnIdleKeyAndLeaveNothingOnceCleared() {
		setRule(ONE_AT_A_TIME, "a", LimitRule.ofConcurrency(2));
		enqueue(limited("early", ONE_AT_A_TIME, "a"));
		TestConsumer consumer = consumer(ONE_AT_A_TIME);
		Delivery early = consumer.next();
		setPaused(ONE_AT_A_TIME, "a", true);
		consumer.poll(9, success(early, "1"));
		enqueue(backlog(ONE_AT_A_TIME, "a", 2));
		TestConsumer restarted = consumer(ONE_AT_A_TIME);
		restarted.recover();
		assertThat(restarted.fetch(9)).isEmpty();
		setPaused(ONE_AT_A_TIME, "a", false);
		List<Delivery> running = restarted.fetch(9);
		restarted.poll(0, success(running.get(0), "1"), success(running.get(1), "1"));
		assertThat(setRule(ONE_AT_A_TIME, "a", null)).isTrue();
		awaitNothingLeft(restarted);
	}

	@Test
	void ruleCanGiveAKeyARateThatItsLimitLacks() {
		Duration period = Duration.ofMillis(100);
		setRule(ROOMY, "a", LimitRule.ofRate(1).withPer(period));
		setRule(ROOMY, "b", LimitRule.ofConcurrency(5));
		Stream.of("a", "b").forEach((key) -> enqueue(backlog(ROOMY, key, 2)));
		TestConsumer consumer = consumer(ROOMY);
		List<Delivery> first = consumer.fetch(9);
		assertThat(first).extracting((delivery) -> text(delivery.indexKey()), Delivery::usagePeriod)
			.containsExactly(tuple("a1", period), tuple("b1", null), tuple("b2", null));
		consumer.settle(started(first.get(0)));
		assertThat(Duration.between(first.get(0).deliveredAt(), consumer.next().deliveredAt()))
			.isGreaterThanOrEqualTo(period.minusMillis(1));
	}

	@Test
	void redeliveryAfterACrashCarriesTheKeysPeriod() {
		Limit limit = new Limit("plan", 1, 0, LONG, 0);
		setRule(limit, "a", LimitRule.ofRate(2));
		enqueue(backlog(limit, "a", 1));
		assertThat(consumer().next().usagePeriod()).isEqualTo(LONG);
		assertThat(consumer().awaitReadmitted().usagePeriod()).isEqualTo(LONG);
	}

	@Test
	void changedRateCountsTheStartsThatWereAlreadyMade() {
		Limit limit = new Limit("plan", 2, 0, LONG, 0);
		enqueue(backlog(limit, "a", 9));
		TestConsumer consumer = consumer(limit);
		consumer.fetch(9).forEach((task) -> consumer.settle(success(task, "1")));
		setRule(limit, "a", LimitRule.ofRate(3));
		assertThat(ids(consumer.fetch(9))).containsExactly("a3");
		setRule(limit, "a", LimitRule.ofRate(1));
		assertThat(consumer.fetch(9)).isEmpty();
		assertWaiting(0, 6);
	}

	@Test
	void taskThatCostsMoreThanItsKeysLoweredBoundRunsAlone() {
		Limit limit = new Limit("tokens", 0, 100, LONG, 0);
		Stream.of("first", "second")
			.forEach((id) -> enqueue(limited(id, new PermitRequest(limit, "a", 40), Priority.NORMAL, Duration.ZERO)));
		setRule(limit, "a", LimitRule.ofCost(10));
		assertThat(ids(consumer().fetch(9))).containsExactly("first");
	}

	@Test
	void ruleDoesNotLiftTheTotal() {
		Limit limit = withTotal(ONE_AT_A_TIME, 0, 0, Duration.ZERO, 3);
		setRule(limit, "a", LimitRule.ofConcurrency(9));
		enqueue(backlog(limit, "a", 9));
		assertThat(consumer().fetch(9)).hasSize(3);
	}

	@Test
	void pausedKeyGetsNoPermitsWhileItsRunningTasksAndOtherKeysGoOn() {
		Limit limit = withTotal(ROOMY, 0, 0, Duration.ZERO, 9);
		Stream.of("a", "b").forEach((key) -> enqueue(backlog(limit, key, 3)));
		TestConsumer consumer = consumer();
		Delivery running = consumer.next();
		assertThat(List.of(setPaused(limit, "a", true), setPaused(limit, "a", true))).containsExactly(true, false);
		assertWaiting(3, 2);
		PollResult poll = consumer.poll(9, success(running, "1"));
		assertThat(poll.settlementResults()).containsExactly(new SettlementResult.Applied());
		assertThat(ids(poll.deliveries())).containsExactly("b1", "b2", "b3");
		assertThat(List.of(setPaused(limit, "a", false), setPaused(limit, "a", false))).containsExactly(true, false);
		assertThat(ids(consumer.fetch(9))).containsExactly("a2", "a3");
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void totalsFreePermitPassesToTheNextKeyIfTheFirstIsPausedOrEmptied(boolean paused) {
		Limit limit = withTotal(ROOMY, 0, 0, Duration.ZERO, 1);
		Stream.of("a", "b", "c").forEach((key) -> enqueue(backlog(limit, key, 1)));
		TestConsumer consumer = consumer();
		consumer.settle(success(consumer.fetch(9).get(0), "1"));
		assertThat(paused ? setPaused(limit, "b", true) : cancel("b1")).isTrue();
		assertThat(depth().ready()).isOne();
		assertThat(ids(consumer.fetch(9))).containsExactly("c1");
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void taskPausesItsOwnKeyForAWhile(boolean limited) {
		Limit limit = limited ? ROOMY : Limit.FAIRNESS;
		Duration pause = Duration.ofMillis(150);
		Stream.of("a", "b").forEach((key) -> enqueue(backlog(limit, key, 2)));
		TestConsumer consumer = consumer();
		Delivery refused = consumer.next();
		PollResult poll = consumer.poll(9, pauseKey(refused, pause), success(refused, "1"));
		assertThat(ids(poll.deliveries())).containsExactly("b1", "b2");
		assertThat(poll.nextDue()).isBetween(Duration.ofMillis(1), pause.plusMillis(1));
		poll.deliveries().forEach((task) -> consumer.settle(success(task, "1")));
		Delivery resumed = consumer.next();
		assertThat(Duration.between(refused.deliveredAt(), resumed.deliveredAt()))
			.isGreaterThanOrEqualTo(pause.minusMillis(1));
		consumer.poll(0, pauseKey(resumed, Duration.ofMillis(20)), success(resumed, "1"));
		awaitNothingLeft(consumer);
	}

	@Test
	void tasksPauseOutlivesItsKeysTasksAndAShorterPauseUntilTheKeyIsResumed() {
		enqueue(backlog(ROOMY, "a", 2));
		TestConsumer consumer = consumer();
		List<Delivery> running = consumer.fetch(9);
		consumer.poll(0, pauseKey(running.get(0), LONG), success(running.get(0), "1"),
				pauseKey(running.get(1), Duration.ofMillis(1)), success(running.get(1), "1"));
		enqueue(limited("later", ROOMY, "a"));
		assertThat(consumer.fetch(9)).isEmpty();
		assertThat(describe(ROOMY, "a").paused()).isFalse();
		assertThat(describe(ROOMY, "a").pausedUntil()).isAfter(running.get(0).deliveredAt().plus(LONG.dividedBy(2)));
		assertThat(setPaused(ROOMY, "a", false)).isTrue();
		assertThat(ids(consumer.fetch(9))).containsExactly("later");
	}

	@Test
	void operatorsPauseOutlastsATasksPause() {
		enqueue(backlog(ROOMY, "a", 2));
		TestConsumer consumer = consumer();
		Delivery running = consumer.next();
		setPaused(ROOMY, "a", true);
		consumer.settle(pauseKey(running, Duration.ofMillis(1)));
		await().until(() -> describe(ROOMY, "a").pausedUntil() == null);
		assertThat(consumer.fetch(9)).isEmpty();
	}

	@Test
	void idleWorkerIsNotifiedWhenAKeyIsResumed() {
		setPaused(ROOMY, "a", true);
		enqueue(backlog(ROOMY, "a", 1));
		TestConsumer consumer = listeningConsumer();
		awaitEarlierNotifications(consumer);
		setPaused(ROOMY, "a", false);
		await().until(() -> consumer.notifications.contains("schedule"));
	}

	@Test
	void limitListsTheKeysThatWaitOrHaveSettingsOfTheirOwn() {
		Limit limit = new Limit("plan", 9, 0, LONG, 1);
		LimitRule rule = LimitRule.ofRate(5);
		enqueue(limited("unkeyed", limit, ""), limited("runs", limit, "only runs"));
		enqueue(backlog(limit, "busy", 3));
		setRule(limit, "ruled", rule);
		setPaused(limit, "paused", true);
		setPaused(ROOMY, "of another limit", true);
		consumer().fetch(9);
		LimitInfo info = this.broker.inspector().describeLimit(QUEUE, limit, 9).join();
		assertThat(info.keys()).containsExactly(new LimitInfo.Key("", 0, 1, 1, 1),
				new LimitInfo.Key("busy", 2, 1, 1, 1), new LimitInfo.Key("paused", 0, 0, 0, 0, null, true, null),
				new LimitInfo.Key("ruled", 0, 0, 0, 0, rule, false, null));
		assertThat(info.total()).isNull();
		LimitInfo brief = this.broker.inspector().describeLimit(QUEUE, limit, 3).join();
		assertThat(brief.keys()).extracting(LimitInfo.Key::key).containsExactly("", "paused", "ruled");
		assertThat(brief.throttled()).isEqualTo(2);
		assertThat(describe(limit, "only runs")).isEqualTo(new LimitInfo.Key("only runs", 0, 1, 1, 1));
	}

	@Test
	void describingAnUnknownKeyStoresNothing() {
		assertThat(describe(ROOMY, "a")).isEqualTo(new LimitInfo.Key("a", 0, 0, 0, 0));
		assertThat(leftovers()).isEmpty();
	}

}
