package io.chicory.internal.worker;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TaskLatch;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Checks that a worker recovers when Redis goes down, stops replying or loses its data.
 */
class OutageTests {

	@AutoClose
	private final FaultyProxy proxy = new FaultyProxy(TestRedis.shared());

	@AutoClose
	private final Apps apps = new Apps();

	private App workerBehindProxy() {
		return this.apps.with(BasicTasks.class)
			.set("chicory.broker.redis.url=" + this.proxy.url(), "chicory.broker.redis.timeout=1s")
			.start();
	}

	@Test
	void workerThatStartsWhileRedisIsDownShowsTheStallAndRecovers() {
		this.proxy.goDown();
		App worker = workerBehindProxy();
		TaskHandle<String> handle = this.apps.start().enqueue(TaskCall.of(BasicTasks::echo, "a"));
		await().until(() -> worker.worker().stats().stalledQueues().contains("default"));
		this.proxy.comeUp();
		assertThat(handle.get(TestTimeout.WAIT)).isEqualTo("a");
		assertThat(worker.worker().stats().stalledQueues()).isEmpty();
	}

	@Test
	void outcomeReachedDuringAnOutageIsStoredAfterIt() {
		App worker = workerBehindProxy();
		TaskLatch latch = worker.bean(BasicTasks.class).latch;
		CompletableFuture<Integer> result = worker.enqueue(TaskCall.of(BasicTasks::hold)).toFuture();
		latch.awaitCallers(1);
		this.proxy.goDown();
		latch.open();
		await().until(() -> worker.worker().stats().activeTasks() == 0);
		this.proxy.comeUp();
		assertThat(result).succeedsWithin(TestTimeout.WAIT).isEqualTo(0);
		assertThat(latch.callers()).isOne();
	}

	@Test
	void halfOpenConnectionsAreReplaced() {
		App producer = this.apps.start();
		workerBehindProxy().run(TaskCall.of(BasicTasks::echo, "warm"));
		this.proxy.goSilent();
		assertThat(producer.run(TaskCall.of(BasicTasks::echo, "a"))).isEqualTo("a");
	}

	@Test
	void lostReplyToASettlementRepeatsNoTask() {
		App producer = this.apps.start();
		App worker = workerBehindProxy();
		producer.run(TaskCall.of(BasicTasks::echo, "warm"));
		this.proxy.dropReplyTo("\"result\":\"task 3\"");
		List<String> texts = IntStream.range(0, 50).mapToObj((i) -> "task " + i).toList();
		producer.tasks().enqueueAll(texts.stream().map((text) -> TaskCall.of(BasicTasks::echo, text)).toList());
		await().until(() -> worker.worker().stats().tasksProcessed() == 51);
		assertThat(this.proxy.droppedReplies()).isOne();
		assertThat(worker.bean(BasicTasks.class).done).containsAll(texts).doesNotHaveDuplicates();
	}

	@Test
	void stopEndsWhileRedisIsDown() {
		App worker = workerBehindProxy();
		worker.enqueue(TaskCall.of(BasicTasks::hold));
		worker.bean(BasicTasks.class).latch.awaitCallers(1);
		this.proxy.goDown();
		worker.worker().stop();
		assertThat(this.apps.start().admin().queue("default").running()).isOne();
	}

	@Test
	void workerGoesOnAfterRedisForgetsEverything() {
		try (TestRedis redis = TestRedis.start();
				App app = this.apps.with(BasicTasks.class).set("chicory.broker.redis.url=" + redis.url()).start()) {
			TaskHandle<String> forgotten = app.enqueue(TaskCall.of(BasicTasks::echo, "a"));
			forgotten.get(TestTimeout.WAIT);
			redis.commands().flushall();
			redis.commands().scriptFlush();
			assertThat(app.run(TaskCall.of(BasicTasks::echo, "b"))).isEqualTo("b");
			assertThat(forgotten.state()).isEqualTo(TaskState.UNKNOWN);
		}
	}

}
