package io.chicory.internal.store.redis.connection;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.data.redis.core.StringRedisTemplate;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests that a worker keeps a fixed number of Redis connections, whether busy or idle,
 * and borrows none from the application's pool.
 */
class ConnectionChurnTests {

	private static final List<String> QUEUES = IntStream.range(0, 8).mapToObj((i) -> "queue-" + i).toList();

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void eightQueuesOpenNoMoreConnectionsUnderLoadOrIdleAndLeaveThePoolAlone(boolean pooled) {
		try (TestRedis redis = TestRedis.start(); Apps apps = new Apps()) {
			App app = apps.with(Counter.class)
				.set("spring.data.redis.port=" + redis.port(), "spring.data.redis.lettuce.pool.enabled=" + pooled,
						"spring.data.redis.lettuce.pool.max-active=2", "spring.data.redis.lettuce.pool.max-wait=1s",
						"chicory.broker.redis.block-ms=50", "chicory.worker.queue=" + String.join(",", QUEUES))
				.start();
			// The connections are the test's own, one for commands, one for pub/sub, and
			// one for each queue's blocking read.
			int expected = 3 + QUEUES.size();
			await().until(() -> redis.info("connected_clients") == expected);
			long warm = redis.info("total_connections_received");
			app.tasks()
				.enqueueAll(IntStream.range(0, 10_000)
					.mapToObj((i) -> TaskCall.of(Counter::count).withQueue(QUEUES.get(i * QUEUES.size() / 10_000)))
					.toList());
			await().until(() -> app.bean(Counter.class).runs.get() == 10_000);
			// This is the number of blocking reads in an idle minute, by default.
			long idle = reads(redis) + 12L * QUEUES.size();
			await().until(() -> reads(redis) >= idle);
			assertThat(redis.info("total_connections_received")).isEqualTo(warm);
			// The application's blocking command needs a connection of its own, which
			// comes from the pool if pooling is on.
			redis.commands().rpush("list", "own");
			assertThat(app.bean(StringRedisTemplate.class).opsForList().leftPop("list", Duration.ofSeconds(1)))
				.isEqualTo("own");
		}
	}

	private static long reads(TestRedis redis) {
		return Pattern.compile("cmdstat_xread:calls=(\\d+)")
			.matcher(redis.commands().info("commandstats"))
			.results()
			.mapToLong((calls) -> Long.parseLong(calls.group(1)))
			.sum();
	}

	static class Counter {

		final AtomicInteger runs = new AtomicInteger();

		@ChicoryTask
		void count() {
			this.runs.incrementAndGet();
		}

	}

}
