package io.chicory.faults;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import io.chicory.ChicoryTask;
import io.chicory.Retry;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;
import io.chicory.testing.TestWorkers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests that an enqueue, a fetch or a settlement takes effect once when Redis applies it
 * but the reply is lost. Leases never expire in these tests, so the recovery scan cannot
 * hide a fault.
 */
class LostReplyTests {

	@AutoClose
	private final FaultyProxy proxy = new FaultyProxy(TestRedis.shared());

	@AutoClose
	private final Apps apps = new Apps();

	private Apps.Builder behindProxy(Class<?>... beans) {
		return this.apps.with(beans)
			.lease(Duration.ofHours(1))
			.set("chicory.broker.redis.url=" + this.proxy.url(), "chicory.broker.redis.timeout=30s");
	}

	@Test
	void enqueueIsNotRepeatedThoughItsTaskHasEndedWithoutATrace() {
		App worker = this.apps.with(BasicTasks.class).set("chicory.tasks.echo.ignore-result=true").start();
		App producer = behindProxy().start();
		producer.enqueue(TaskCall.of(BasicTasks::echo, "warm"));
		this.proxy.dropReplyTo("only once", () -> await().until(() -> worker.worker().stats().tasksProcessed() == 2));
		assertThat(producer.enqueue(TaskCall.of(BasicTasks::echo, "only once")).isDuplicate()).isFalse();
		await().until(() -> worker.admin().queue("default"), (queue) -> queue.ready() + queue.running() == 0);
		assertThat(this.proxy.droppedReplies()).isOne();
		assertThat(worker.bean(BasicTasks.class).done).containsExactlyInAnyOrder("warm", "only once");
	}

	@ParameterizedTest
	@ValueSource(strings = { "priority=normal", "delivery=at-most-once", "limit=single" })
	void fetchRetryAndSuccessEachCountOnce(String setting) {
		String[] settings = { "chicory.tasks.shaky." + setting, "chicory.limits.single.concurrency=1" };
		App producer = this.apps.with().set(settings).start();
		TaskHandle<String> handle = producer.enqueue(TaskCall.of(FailingOnceTask::failOnce, "first call"));
		this.proxy.dropReplyWith("first call");
		App worker = behindProxy(FailingOnceTask.class).set(settings)
			.customize((application) -> application
				.initializers((context) -> context.getBeanFactory().registerSingleton("proxy", this.proxy)))
			.start();
		assertThat(handle.get(TestTimeout.WAIT)).isEqualTo("first call");
		await().until(() -> worker.worker().stats().tasksProcessed() == 2);
		assertThat(this.proxy.droppedReplies()).isEqualTo(3);
		assertThat(worker.bean(FailingOnceTask.class).attempts).containsExactly(0, 1);
		TestWorkers.awaitNothingLeft(this.apps);
	}

	static class FailingOnceTask {

		final List<Integer> attempts = new CopyOnWriteArrayList<>();

		private final FaultyProxy proxy;

		FailingOnceTask(FaultyProxy proxy) {
			this.proxy = proxy;
		}

		@ChicoryTask(name = "shaky", retry = @Retry(maxRetries = 3))
		String failOnce(TaskContext task, String text) {
			this.attempts.add(task.retries());
			if (task.retries() == 0) {
				this.proxy.dropReplyTo("last_error");
				throw new IllegalStateException("not yet");
			}
			this.proxy.dropReplyTo("\"state\":\"SUCCESS\"");
			return text;
		}

	}

}
