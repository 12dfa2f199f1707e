package io.chicory.internal.store.redis;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;

import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.api.sync.RedisCommands;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import org.springframework.core.io.ClassPathResource;

import io.chicory.Priority;
import io.chicory.TaskState;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.NoOpResultBackend;
import io.chicory.internal.store.PollResult;
import io.chicory.internal.store.QueueDepth;
import io.chicory.internal.store.RecoveryResult;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.SettlementResult;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.StoreException.Reason;
import io.chicory.internal.store.StoreFixture;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.testing.DocumentedAcl;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Checks what the Redis stores do when replies are lost, and when Redis loses data or
 * refuses a command.
 */
class RedisFaultTests extends StoreFixture {

	private final RedisCommands<String, String> redis = TestRedis.shared().commands();

	@AutoClose
	private final RedisStores stores = new RedisStores();

	@AutoClose
	private final FaultyProxy proxy = new FaultyProxy(TestRedis.shared());

	@Override
	protected void open(BrokerSettings settings, Duration resultTtl) {
		openOn(this.stores.connect(this.proxy.url()));
	}

	private void openOn(RedisServer server) {
		this.backend = this.stores.backend(server, LONG);
		this.broker = this.stores.broker(server, new BrokerSettings(LEASE, 0, 0, Duration.ofHours(1)), this.backend);
	}

	private String key(String name) {
		return this.stores.prefix + ":" + name;
	}

	private static NewTask generated(String id) {
		return new NewTask(id, false, Priority.NORMAL, Duration.ZERO, null, bytes("data of " + id), null, null);
	}

	@Test
	void enqueueWhoseReplyIsLostStoresOneTask() {
		enqueue(generated("warm"));
		this.proxy.dropReplyTo("data of once");
		assertThat(enqueue(generated("once"))).containsExactly(true);
		assertThat(this.proxy.droppedReplies()).isOne();
		assertThat(ids(consumer().fetch(9))).containsExactly("warm", "once");
	}

	@Test
	void enqueueThatGetsNoReplyIsUnconfirmedAndTheNextReconnects() {
		openOn(this.stores.connect(this.proxy.url(), Duration.ofSeconds(1)));
		enqueue(task("a"));
		this.proxy.goSilent();
		assertThatExceptionOfType(StoreException.class).isThrownBy(() -> enqueue(task("b")))
			.matches((ex) -> ex.reason() == Reason.UNCONFIRMED);
		assertThat(enqueue(task("b"))).containsExactly(true);
	}

	@Test
	void enqueueThatCannotConnectSaysThatNothingWasSent() {
		this.proxy.goDown();
		assertThatExceptionOfType(StoreException.class).isThrownBy(() -> enqueue(task("a")))
			.matches((ex) -> ex.reason() == Reason.UNREACHABLE);
	}

	@Test
	void repeatedPollGetsTheFirstReplyAndChangesNothing() {
		enqueue(task("retried"), task("started"), task("fetched"), task("left"));
		TestConsumer consumer = consumer();
		List<Delivery> held = consumer.fetch(2);
		Settlement[] settlements = { new Settlement.RetryLater(held.get(0), "retried", LONG, bytes("again")),
				new Settlement.Start(held.get(1)) };
		PollResult first = consumer.poll(1, settlements);
		PollResult repeat = consumer.repeatPoll(5, settlements);
		assertThat(repeat.settlementResults()).isEqualTo(first.settlementResults())
			.hasExactlyElementsOfTypes(SettlementResult.Applied.class, SettlementResult.Started.class);
		assertThat(ids(repeat.deliveries())).containsExactly("fetched");
		assertThat(depth()).extracting(QueueDepth::ready, QueueDepth::delayed, QueueDepth::running)
			.containsExactly(1L, 1L, 2L);
	}

	@Test
	void repeatedStartIsRefusedOnceAnotherWorkerHasGivenTheTaskUp() {
		enqueue(task("a"));
		TestConsumer cutOff = consumer();
		Settlement start = new Settlement.Start(cutOff.next());
		cutOff.settle(start);
		TestConsumer heir = consumer();
		heir.settle(deadLetter(heir.awaitRecovered()));
		assertThat(cutOff.repeatPoll(0, start).settlementResults()).containsExactly(new SettlementResult.LeaseLost());
	}

	@Test
	void resultWaitsInTheBrokerWhileTheBackendIsDown() {
		this.backend = this.stores.backend(this.stores.connect(this.proxy.url() + "/1"), LONG);
		this.broker = this.stores.broker(this.stores.connect(TestRedis.shared().url()),
				new BrokerSettings(LEASE, 0, 0, Duration.ofHours(1)), this.backend);
		enqueue(task("a"));
		this.proxy.goDown();
		TestConsumer first = consumer();
		assertThat(first.settle(success(first.next(), "7"))).isEqualTo(new SettlementResult.Applied());
		first.delegate.close().join();
		assertThat(state("a")).isEqualTo(TaskState.SUCCESS);
		this.proxy.comeUp();
		consumer().recover();
		assertThat(storedValue("a")).isEqualTo("7");
		await().until(() -> this.redis.exists(key("outcomes:work")) == 0);
	}

	@Test
	void fullRedisRefusesEnqueueCleanlyAndIsStillDrained() {
		try (TestRedis full = TestRedis.start()) {
			DocumentedAcl.grant(full);
			openOn(this.stores.connect(full.url()));
			enqueue(task("succeeds"), task("fails"), task("dies"), task("cancelled"));
			full.commands().configSet("maxmemory", "1");
			assertThatExceptionOfType(StoreException.class)
				.isThrownBy(() -> enqueue(task("refused"), task("later", Priority.LOW, LONG)))
				.withMessageContaining("OOM")
				.matches((ex) -> ex.reason() == Reason.REFUSED);
			assertThat(full.commands().hlen(key("tasks:work"))).isEqualTo(4);
			assertThat(cancel("cancelled")).isTrue();
			TestConsumer consumer = consumer();
			List<Delivery> taken = consumer.fetch(9);
			assertThat(consumer
				.poll(0, success(taken.get(0), "1"), new Settlement.RetryLater(taken.get(1), "fails", LONG, bytes("x")),
						deadLetter(taken.get(2)))
				.settlementResults()).containsOnly(new SettlementResult.Applied());
			assertThat(Stream.of("succeeds", "fails", "dies", "refused").map(this::state))
				.containsExactly(TaskState.SUCCESS, TaskState.RETRY, TaskState.DEAD_LETTERED, TaskState.UNKNOWN);
			assertThat(this.broker.deadLetters().purge(QUEUE).join()).isOne();
		}
	}

	@Test
	void settlementThatRedisRefusesLosesNothingAndSparesTheOthers() {
		enqueue(task("dies"), task("succeeds"));
		TestConsumer consumer = consumer();
		List<Delivery> taken = consumer.fetch(2);
		this.redis.set(key("dlq:work"), "not a stream");
		assertThat(consumer.poll(0, deadLetter(taken.get(0)), success(taken.get(1), "1")).settlementResults())
			.hasExactlyElementsOfTypes(SettlementResult.Refused.class, SettlementResult.Applied.class);
		assertThat(text(consumer().awaitRecovered().indexKey())).isEqualTo("dies");
	}

	@Test
	void entryDeletedByHandIsReportedAndRecoveryGoesOn() {
		enqueue(task("deleted"), task("kept"));
		Delivery deleted = consumer().fetch(2).get(0);
		this.redis.xdel(key("stream:work"), deleted.receipt().substring(1));
		TestConsumer heir = consumer();
		RecoveryResult recovery = await().until(heir::recover, (found) -> !found.deliveries().isEmpty());
		assertThat(recovery.deletedEntries()).isOne();
		assertThat(ids(recovery.deliveries())).containsExactly("kept");
		assertThat(state("deleted")).isEqualTo(TaskState.UNKNOWN);
		assertThat(enqueue(task("deleted"))).containsExactly(true);
	}

	@Test
	void departedConsumersGoButNotWhileTheyHoldATask() {
		enqueue(task("finished"), task("held"));
		TestConsumer finished = consumer();
		finished.settle(success(finished.next(), "1"));
		consumer().next();
		TestConsumer tidier = consumer();
		await().until(() -> {
			tidier.delegate.claimExpiredLeases(0, LAST_DELIVERY, false).join();
			return this.redis.xinfoConsumers(key("stream:work"), "workers").size() == 1;
		});
		assertThat(text(tidier.awaitRecovered().indexKey())).isEqualTo("held");
	}

	@Test
	void unconfirmedReplicationIsReported() {
		RedisServer server = this.stores.connect(TestRedis.shared().url(), Duration.ofMillis(500));
		this.broker = new RedisBroker(server, new BrokerSettings(LEASE, 0, 0, Duration.ofHours(1)),
				new RedisSettings(this.stores.prefix, "workers", false, LONG, 1), new NoOpResultBackend());
		assertThatExceptionOfType(StoreException.class).isThrownBy(() -> enqueue(task("a")))
			.withMessageContaining("only 0 of the 1")
			.matches((ex) -> ex.reason() == Reason.UNCONFIRMED);
		assertThat(state("a")).isEqualTo(TaskState.PENDING);
	}

	@Test
	void deadLetterDatesAreRightOnEveryKindOfDay() throws IOException {
		String calendar = new ClassPathResource("lua/dead-letter/fragments/iso-time.lua", RedisBroker.class)
			.getContentAsString(StandardCharsets.UTF_8) + " return isoTime({ ARGV[1], '42' })";
		for (String time : List.of("1970-01-01T00:00:00", "2000-02-29T23:59:59", "2026-12-31T23:59:59",
				"2027-01-01T00:00:00", "2027-02-28T01:02:03", "2027-03-01T00:00:00", "2028-02-29T12:00:00",
				"2100-03-01T00:00:00")) {
			String seconds = Long.toString(Instant.parse(time + "Z").getEpochSecond());
			assertThat(this.redis.<String>eval(calendar, ScriptOutputType.VALUE, new String[0], seconds))
				.isEqualTo(time + ".000042Z");
		}
	}

}
