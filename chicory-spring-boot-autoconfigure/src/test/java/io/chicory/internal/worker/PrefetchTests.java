package io.chicory.internal.worker;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

import io.lettuce.core.Consumer;
import io.lettuce.core.XReadArgs;
import io.lettuce.core.api.sync.RedisCommands;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.TaskLatch;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Checks on Redis that a worker prefetches many short tasks, but never too many.
 */
class PrefetchTests {

	private static final String GROUP = "chicory-workers";

	private final RedisCommands<String, String> redis = TestRedis.shared().commands();

	@AutoClose
	private final Apps apps = new Apps();

	private final String stream = this.apps.key("stream:default");

	private final App producer = this.apps.with(BasicTasks.class, QuickTasks.class).producerOnly().start();

	@Test
	void outcomesThatAreSlowToStoreDoNotPileUp() {
		fill(15_000, TaskCall.of(QuickTasks::retryInAnHour));
		this.redis.xgroupCreate(XReadArgs.StreamOffset.from(this.stream, "0"), GROUP);
		this.apps.with(QuickTasks.class)
			.set("chicory.worker.concurrency=64",
					"logging.level.io.chicory.internal.worker.execution.CompletionFactory=off")
			.start();
		await().pollInterval(Duration.ofMillis(10)).until(() -> {
			assertThat(this.redis.xpending(this.stream, GROUP).getCount())
				.isLessThanOrEqualTo(64 + 512 + QueueConsumer.MAX_BATCH);
			return this.redis.xlen(this.stream) == 0;
		});
	}

	@Test
	@SuppressWarnings("unchecked")
	void deadWorkersTasksAreTakenOnlyForFreeSlots() {
		fill(200, TaskCall.of(BasicTasks::hold));
		this.redis.xgroupCreate(XReadArgs.StreamOffset.from(this.stream, "0"), GROUP);
		this.redis.xreadgroup(Consumer.from(GROUP, "dead"), XReadArgs.StreamOffset.lastConsumed(this.stream));
		App worker = this.apps.with(BasicTasks.class, QuickTasks.class)
			.lease(Duration.ofSeconds(1))
			.set("chicory.worker.concurrency=4")
			.start();
		TaskLatch latch = worker.bean(BasicTasks.class).latch;
		while (latch.callers() < 4) {
			if (this.redis.xlen(this.stream) < 5_000) {
				fill(2_000, TaskCall.of(QuickTasks::pass));
			}
		}
		assertThat(this.redis.xpending(this.stream, GROUP).getConsumerMessageCount()).containsEntry("dead", 196L);
	}

	@Test
	void tasksHeldBehindLongOnesGoBackAheadOfTheBacklog() {
		fill(2_000, TaskCall.of(QuickTasks::pass));
		fill(2, TaskCall.of(BasicTasks::hold));
		List<String> texts = IntStream.range(0, 1_000).mapToObj(Integer::toString).toList();
		this.producer.tasks().enqueueAll(texts.stream().map((text) -> TaskCall.of(BasicTasks::echo, text)).toList());
		App full = this.apps.with(BasicTasks.class, QuickTasks.class).set("chicory.worker.concurrency=2").start();
		full.bean(BasicTasks.class).latch.awaitCallers(2);
		await().until(() -> full.admin().queue("default").running() == 2);

		BasicTasks other = this.apps.with(BasicTasks.class)
			.set("chicory.worker.concurrency=1")
			.start()
			.bean(BasicTasks.class);
		await().until(() -> other.done.size() == texts.size());
		// The released tasks may have changed places among themselves.
		assertThat(other.done).containsExactlyInAnyOrderElementsOf(texts).endsWith("999");
		full.bean(BasicTasks.class).latch.open();
	}

	private void fill(int count, TaskCall<?> call) {
		this.producer.tasks().enqueueAll(Collections.<TaskCall<?>>nCopies(count, call));
	}

	static class QuickTasks {

		@ChicoryTask(ignoreResult = true)
		void pass() {
		}

		@ChicoryTask
		void retryInAnHour(TaskContext task) {
			task.retry(Duration.ofHours(1));
		}

	}

}
