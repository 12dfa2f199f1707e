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
			// The test's own, one for commands, one for channels and one for each queue.
			int expected = 3 + QUEUES.size();
			await().until(() -> redis.info("connected_clients") == expected);
			long warm = redis.info("total_connections_received");
			app.tasks()
				.enqueueAll(IntStream.range(0, 10_000)
					.mapToObj((i) -> TaskCall.of(Counter::count).withQueue(QUEUES.get(i * QUEUES.size() / 10_000)))
					.toList());
			await().until(() -> app.bean(Counter.class).runs.get() == 10_000);
			// As many blocking reads as an idle minute has by default.
			long idle = reads(redis) + 12L * QUEUES.size();
			await().until(() -> reads(redis) >= idle);
			assertThat(redis.info("total_connections_received")).isEqualTo(warm);
			// A blocking command takes a connection of its own, from the pool if there is
			// one.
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
