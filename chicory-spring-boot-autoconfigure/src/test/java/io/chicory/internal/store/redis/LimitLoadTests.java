package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import io.chicory.Priority;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.PermitRequest;
import io.chicory.internal.store.RandomTraffic;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.StoreFixture;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Checks that throttled tasks cost Redis no work while they wait. Each test counts the
 * commands on a server of its own, including the commands within scripts.
 */
class LimitLoadTests extends StoreFixture {

	private static final Limit HOURLY = new Limit("hourly", 1, 0, LONG, 0);

	private static final Limit SERIAL = new Limit("serial", 0, 0, Duration.ZERO, 1);

	private static final Pattern CALLS = Pattern.compile("cmdstat_([^:]+):calls=(\\d+)");

	private static final long ROUNDS = 20;

	@AutoClose
	private static final TestRedis REDIS = TestRedis.start();

	@AutoClose
	private final RedisStores stores = new RedisStores(List.of(REDIS));

	private int enqueued;

	@Override
	protected void open(BrokerSettings settings, Duration resultTtl) {
		RedisServer server = this.stores.connect(REDIS.url());
		this.backend = this.stores.backend(server, resultTtl);
		// However slow the test is, no lease expires, and no recovery scan is skipped
		// as it would be after an outage.
		this.broker = this.stores.broker(server, new BrokerSettings(LONG, 0, 0, Duration.ofHours(1)), this.backend);
	}

	@Test
	void hundredThousandThrottledTasksCostWhatAHundredDo() {
		TestConsumer consumer = consumer(SERIAL);
		add(100, (i) -> new PermitRequest(SERIAL, "", 1));
		Map<String, Long> few = costOfAdmitting(consumer);
		add(99_900, (i) -> new PermitRequest(SERIAL, "", 1));
		assertThat(costOfAdmitting(consumer)).isEqualTo(few).containsEntry("xadd", ROUNDS);
		assertThat(total(few)).isLessThanOrEqualTo(62 * ROUNDS);
	}

	@Test
	void tenThousandThrottledKeysCostWhatAHundredDo() {
		TestConsumer consumer = consumer(HOURLY);
		throttleKeys(consumer, 100);
		Map<String, Long> few = costOfWaiting(consumer);
		throttleKeys(consumer, 9_900);
		assertThat(depth().throttled()).isEqualTo(10_000);
		assertThat(costOfWaiting(consumer)).isEqualTo(few).containsEntry("evalsha", ROUNDS);
		assertThat(total(few)).isLessThanOrEqualTo(14 * ROUNDS);
	}

	@Test
	void plainTasksBesideThrottledOnesCostNoCommandEach() {
		TestConsumer consumer = consumer(HOURLY);
		throttleKeys(consumer, 10);
		assertThat(costOfDraining(consumer, 30, (i) -> null)).isEqualTo(costOfDraining(consumer, 3, (i) -> null));
	}

	@Test
	void taskOfABusyKeyCostsTwoCommands() {
		TestConsumer consumer = consumer();
		IntFunction<PermitRequest> threeKeys = (i) -> new PermitRequest(Limit.FAIRNESS, "key " + i % 3, 1);
		long extra = total(costOfDraining(consumer, 30, threeKeys)) - total(costOfDraining(consumer, 6, threeKeys));
		assertThat(extra).isEqualTo(2 * 24 * ROUNDS);
	}

	// Each round settles what it has fetched from a backlog that never runs out.
	private Map<String, Long> costOfDraining(TestConsumer consumer, int batch,
			IntFunction<PermitRequest> permitRequest) {
		add((int) (ROUNDS + 2) * batch, permitRequest);
		return cost(() -> consumer.poll(0,
				consumer.fetch(batch).stream().map(LimitLoadTests::finish).toArray(Settlement[]::new)));
	}

	@Test
	void randomTrafficLeavesNothingBehind() {
		new RandomTraffic(this, 7, SERIAL, new Limit("pair", 0, 0, Duration.ZERO, 2)).run();
		assertThat(REDIS.commands().keys(this.stores.prefix + ":*")).isNotEmpty()
			.noneMatch((key) -> key.matches(".*:(limits|parked|uses|gates|unique|held|delayed):.*"));
		assertThat(REDIS.commands().hlen(this.stores.prefix + ":tasks:" + QUEUE)).isEqualTo(depth().deadLetters());
	}

	private void add(int count, IntFunction<PermitRequest> permitRequest) {
		for (int left = count; left > 0; left -= Broker.MAX_BATCH) {
			enqueue(Stream
				.generate(() -> new NewTask("task " + this.enqueued, false, Priority.NORMAL, Duration.ZERO, null,
						bytes("x"), null, permitRequest.apply(this.enqueued++)))
				.limit(Math.min(left, Broker.MAX_BATCH))
				.toArray(NewTask[]::new));
		}
	}

	// Each key runs one task, and has another that waits for the hour to end.
	private void throttleKeys(TestConsumer consumer, int keys) {
		add(2 * keys, (i) -> new PermitRequest(HOURLY, "key " + i / 2, 1));
		for (List<Delivery> taken = consumer.fetch(100); !taken.isEmpty();) {
			taken = consumer.poll(100, taken.stream().map(LimitLoadTests::finish).toArray(Settlement[]::new))
				.deliveries();
		}
	}

	private static Settlement finish(Delivery delivery) {
		return new Settlement.Finish(delivery, text(delivery.indexKey()), null, null);
	}

	private Map<String, Long> costOfAdmitting(TestConsumer consumer) {
		return cost(() -> consumer.settle(finish(consumer.fetch(9).get(0))));
	}

	private Map<String, Long> costOfWaiting(TestConsumer consumer) {
		// The worker is not asked back before its own poll.
		return cost(() -> assertThat(consumer.poll(9).nextDue()).isGreaterThan(LONG.dividedBy(2)));
	}

	private static long total(Map<String, Long> counts) {
		return counts.values().stream().mapToLong(Long::longValue).sum();
	}

	private static Map<String, Long> cost(Runnable round) {
		round.run();
		REDIS.commands().configResetstat();
		LongStream.range(0, ROUNDS).forEach((i) -> round.run());
		Map<String, Long> counts = new TreeMap<>();
		for (Matcher line = CALLS.matcher(REDIS.commands().info("commandstats")); line.find();) {
			counts.put(line.group(1), Long.valueOf(line.group(2)));
		}
		// Connections open, and stay alive, in their own time.
		counts.keySet().removeIf((command) -> command.matches("(config|client|hello|ping|p?subscribe).*"));
		return counts;
	}

}
