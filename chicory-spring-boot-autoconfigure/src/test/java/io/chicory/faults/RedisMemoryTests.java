package io.chicory.faults;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;

import io.lettuce.core.api.sync.RedisCommands;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import org.springframework.boot.logging.LoggingSystem;

import io.chicory.ChicoryTask;
import io.chicory.EnqueueException;
import io.chicory.Retry;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.FaultTestScale;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Tests that Redis's memory use falls back after many tasks, and that a full Redis
 * refuses new tasks while workers can still drain it.
 */
class RedisMemoryTests {

	@AutoClose
	private final TestRedis redis = TestRedis.start();

	private final Apps apps = new Apps();

	// The applications must close before Redis does.
	@AfterEach
	void closeApps() {
		this.apps.close();
	}

	private Apps.Builder application(Class<?>... beans) {
		return this.apps.with(beans)
			.set("chicory.broker.redis.url=" + this.redis.url(), "chicory.limits.pair.concurrency=2");
	}

	private static void awaitDrained(App app) {
		await().atMost(FaultTestScale.WAIT)
			.pollInterval(Duration.ofMillis(50))
			.until(() -> app.admin().queue("default"), (queue) -> queue.ready() + queue.scheduled() + queue.throttled()
					+ queue.running() + queue.waiting() == 0);
	}

	@Test
	void fullRedisRefusesNewTasksAndAWorkerThatStartsThenDrainsIt() {
		App producer = application().start();
		TaskHandle<Void> failing = producer.enqueue(TaskCall.of(MixedTasks::fail, 99));
		TaskHandle<Integer> workflow = producer.enqueue(TaskCall.of(MixedTasks::workflow));
		TaskCall<Void> limited = TaskCall.of(MixedTasks::limited, "x".repeat(50_000));
		TaskCall<Void> plain = TaskCall.of(MixedTasks::plain, "x".repeat(50_000));
		this.redis.commands().configSet("maxmemory", Long.toString(this.redis.info("used_memory") + 4_000_000));
		AtomicInteger accepted = new AtomicInteger();
		EnqueueException rejection = assertThatExceptionOfType(EnqueueException.class).isThrownBy(() -> {
			while (accepted.get() < 1_000) {
				producer.enqueue((accepted.get() % 2 == 0) ? plain : limited);
				accepted.incrementAndGet();
			}
		}).withMessageContaining("OOM").actual();
		assertThat(rejection.isOutcomeUnknown()).isFalse();
		assertThat(producer.tasks().handle(rejection.getTaskId(), Void.class).state()).isEqualTo(TaskState.UNKNOWN);
		// Redis is put well over its maximum, so that it stays full as connection buffers
		// grow and shrink.
		this.redis.commands().configSet("maxmemory", Long.toString(this.redis.info("used_memory") - 1_000_000));
		MixedTasks mixed = application(MixedTasks.class).start().bean(MixedTasks.class);
		awaitDrained(producer);
		assertThat(mixed.successes).hasValue(accepted.get());
		assertThat(workflow.get(TestTimeout.WAIT)).isOne();
		assertThat(failing.state()).isEqualTo(TaskState.DEAD_LETTERED);
		assertThat(mixed.failures).hasValue(2);
		producer.run(plain);
	}

	@Test
	void keysAndMemoryComeBackDownOnceResultsHaveExpired() {
		App app = application(MixedTasks.class)
			.set("chicory.backend.redis.result-ttl=200ms", "chicory.broker.redis.dlq-max-length=10",
					"logging.level.io.chicory=error")
			.start();
		try {
			List<TaskCall<?>> hundred = new ArrayList<>(Collections.nCopies(70, TaskCall.of(MixedTasks::plain, "a")));
			hundred.addAll(Collections.nCopies(10, TaskCall.of(MixedTasks::fail, 1)));
			hundred.addAll(Collections.nCopies(5, TaskCall.of(MixedTasks::fail, 99)));
			hundred.addAll(Collections.nCopies(5, TaskCall.of(MixedTasks::workflow)));
			for (int batch = 0; batch < FaultTestScale.of(20, 2_000); batch++) {
				app.tasks().enqueueAll(hundred);
				app.tasks()
					.enqueueAll(Collections.nCopies(10,
							TaskCall.of(MixedTasks::limited, "a").withLimitKey("key " + batch)));
			}
			awaitDrained(app);
			assertThat(app.bean(MixedTasks.class).successes).hasValue(90 * FaultTestScale.of(20, 2_000));
			assertThat(app.admin().queue("default").deadLetters()).isEqualTo(10);
			app.admin().purgeDeadLetters("default");
			RedisCommands<String, String> commands = this.redis.commands();
			await().untilAsserted(() -> assertThat(commands.keys("*")).hasSizeLessThan(15));
			long bytes = commands.keys("*")
				.stream()
				.map(commands::memoryUsage)
				.filter(Objects::nonNull)
				.mapToLong(Long::longValue)
				.sum();
			System.out.println("Left in Redis: " + commands.keys("*").size() + " keys, " + bytes + " bytes");
			assertThat(bytes).isLessThan(64_000);
		}
		finally {
			LoggingSystem.get(getClass().getClassLoader()).setLogLevel("io.chicory", null);
		}
	}

	static class MixedTasks {

		final AtomicInteger successes = new AtomicInteger();

		final AtomicInteger failures = new AtomicInteger();

		private final AtomicInteger steps = new AtomicInteger();

		@ChicoryTask
		void plain(String padding) {
			this.successes.incrementAndGet();
		}

		@ChicoryTask(limit = "pair")
		void limited(String padding) {
			plain(padding);
		}

		@ChicoryTask(retry = @Retry(maxRetries = 1))
		void fail(TaskContext task, int times) {
			if (task.retries() < times) {
				this.failures.incrementAndGet();
				throw new IllegalStateException("not this time");
			}
			this.successes.incrementAndGet();
		}

		@ChicoryTask
		int workflow(TaskContext task) {
			int step = task.step("count", int.class, this.steps::incrementAndGet);
			task.sleep("rest", Duration.ofMillis(1));
			task.emit(step);
			return step;
		}

	}

}
