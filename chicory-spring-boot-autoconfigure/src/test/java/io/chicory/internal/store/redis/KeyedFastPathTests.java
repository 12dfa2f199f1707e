package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import io.chicory.Priority;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.PermitRequest;
import io.chicory.internal.store.PollResult;
import io.chicory.internal.store.QueueDepth;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.SettlementResult;
import io.chicory.internal.store.StoreException;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Checks the scripts' fast paths for tasks that have a limit or a fairness key: the batch
 * enqueue, the admission and the fast ack.
 */
class KeyedFastPathTests extends ProxiedStoreFixture {

	private static final Limit PAIR = new Limit("pair", 0, 0, Duration.ZERO, 2);

	KeyedFastPathTests() {
		super(LEASE);
	}

	@Test
	void batchOfPlainFairAndLimitedTasksKeepsEachKindsRules() {
		Limit tokens = new Limit("tokens", 0, 10, LONG, 0);
		enqueue(keyed("pair 1", PAIR, 1), keyed("plain 1", null, 1), keyed("pair 2", PAIR, 1), keyed("pair 3", PAIR, 1),
				keyed("fair", Limit.FAIRNESS, 1), keyed("six", tokens, 6), keyed("five", tokens, 5),
				keyed("plain 2", null, 1));
		assertThat(depth()).extracting(QueueDepth::ready, QueueDepth::throttled).containsExactly(6L, 2L);
		assertThat(ids(consumer().fetch(9))).containsExactlyInAnyOrder("plain 1", "plain 2", "pair 1", "pair 2", "fair",
				"six");
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void repeatAfterALostReplyStoresEachTaskOnce(boolean evicted) {
		enqueue(keyed("warm", PAIR, 1));
		this.proxy.dropReplyTo("data of once",
				() -> this.redis.keys(this.stores.prefix + (evicted ? ":memo:*" : ":none")).forEach(this.redis::del));
		assertThat(enqueue(keyed("once", PAIR, 1))).containsExactly(true);
		assertThat(this.proxy.droppedReplies()).isOne();
		TestConsumer consumer = consumer(PAIR);
		List<Delivery> running = consumer.fetch(9);
		assertThat(ids(running)).containsExactly("warm", "once");
		assertThat(consumer.poll(9, success(running.get(0), "0"), success(running.get(1), "1")).deliveries()).isEmpty();
		assertThat(this.redis.exists(key("limits"), key("parked"), key("held"), key("gates"), key("rotation")))
			.isZero();
	}

	@ParameterizedTest
	@ValueSource(strings = { "tasks", "parked", "limits", "gates", "rotation", "held" })
	void keyOfTheWrongTypeFailsAnEnqueueBeforeItWrites(String kind) {
		this.redis.set(key(kind), "neither a hash nor a sorted set");
		assertThatExceptionOfType(StoreException.class)
			.isThrownBy(() -> enqueue(keyed("plain", null, 1), keyed("limited", PAIR, 1)));
		assertThat(this.redis.keys(this.stores.prefix + ":*:" + QUEUE)).containsExactly(key(kind));
	}

	@Test
	void fastAcksOfTwoStreamsGetTheirOwnResultsAlsoInARepeat() {
		enqueue(keyed("plain 1", null, 1), keyed("fair 1", Limit.FAIRNESS, 1), keyed("plain 2", null, 1),
				keyed("fair 2", Limit.FAIRNESS, 1), keyed("fair 3", Limit.FAIRNESS, 1));
		TestConsumer consumer = consumer();
		List<Delivery> held = consumer.fetch(4);
		assertThat(ids(held)).containsExactly("plain 1", "fair 1", "plain 2", "fair 2");
		cancel("plain 2");
		cancel("fair 1");
		Settlement[] batch = held.stream().map((delivery) -> success(delivery, "1")).toArray(Settlement[]::new);
		for (PollResult result : List.of(consumer.poll(1, batch), consumer.repeatPoll(1, batch))) {
			assertThat(result.settlementResults()).hasExactlyElementsOfTypes(SettlementResult.Applied.class,
					SettlementResult.LeaseLost.class, SettlementResult.LeaseLost.class, SettlementResult.Applied.class);
			assertThat(result.deliveries()).singleElement()
				.matches(Delivery::fairnessOnly)
				.matches((delivery) -> delivery.priority() == Priority.NORMAL);
		}
	}

	@Test
	void damagedPermitRequestFailsOnlyItsOwnSettlement() {
		enqueue(keyed("damaged", PAIR, 1), keyed("whole", PAIR, 1));
		TestConsumer consumer = consumer(PAIR);
		List<Delivery> held = consumer.fetch(2);
		this.redis.hset(key("limits"), "tdamaged", "1");
		assertThat(consumer.poll(0, success(held.get(0), "0"), success(held.get(1), "1")).settlementResults())
			.hasExactlyElementsOfTypes(SettlementResult.Refused.class, SettlementResult.Applied.class);
	}

	@Test
	void taskWhoseMessageWasDeletedByHandDoesNotHoldUpItsKey() {
		enqueue(keyed("deleted", PAIR, 1), keyed("next", PAIR, 1));
		this.redis.hdel(key("held"), "deleted");
		assertThat(ids(consumer(PAIR).fetch(9))).containsExactly("next");
		assertThat(depth()).extracting(QueueDepth::ready, QueueDepth::throttled).containsOnly(0L);
	}

	@Test
	void admissionOfLargeTasksStopsEarlyAndAsksTheWorkerBack() {
		enqueue(IntStream.range(0, 40)
			.mapToObj((i) -> keyed("task " + i, Limit.FAIRNESS, 1).withData(new byte[40_000]))
			.toArray(NewTask[]::new));
		TestConsumer consumer = consumer();
		PollResult first = consumer.poll(100);
		assertThat(first.deliveries()).hasSize(27);
		assertThat(first.nextDue()).isZero();
		assertThat(ids(consumer.fetch(1))).containsExactly("task 27");
	}

	@Test
	void recoveryScanRemovesTheBucketThatAWorkerOfFormat1StoredForAFairnessKey() {
		enqueue(keyed("waiting", Limit.FAIRNESS, 1));
		this.broker.inspector().setKeyPaused(QUEUE, Limit.FAIRNESS, "paused", true).join();
		this.redis.hset(key("limits"), "g*\tgone", "any counts");
		TestConsumer consumer = consumer();
		await().untilAsserted(() -> {
			consumer.recover();
			assertThat(this.redis.hkeys(key("limits"))).containsExactlyInAnyOrder("twaiting", "g*\tpaused");
		});
	}

	private String key(String kind) {
		return this.stores.prefix + ":" + kind + ":" + QUEUE;
	}

	private static NewTask keyed(String id, @Nullable Limit limit, long cost) {
		return new NewTask(id, false, Priority.NORMAL, Duration.ZERO, null, bytes("data of " + id), null,
				(limit != null) ? new PermitRequest(limit, "acme", cost) : null);
	}

}
