package io.chicory.faults;

import java.time.Duration;

import io.lettuce.core.Limit;
import io.lettuce.core.Range;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import io.chicory.ChicoryTask;
import io.chicory.DeliveryMode;
import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.ExecutionLog;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TaskLatch;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

/**
 * Tests that an at-most-once task is not run again when its worker is lost after the task
 * has started.
 */
class AtMostOnceRecoveryTests {

	@AutoClose
	private final FaultyProxy proxy = new FaultyProxy(TestRedis.shared());

	@AutoClose
	private final Apps apps = new Apps();

	private Apps.Builder worker() {
		return this.apps.with(ExecutionLog.class, BasicTasks.class, Payments.class)
			.lease(Duration.ofSeconds(1))
			.set("chicory.worker.concurrency=1");
	}

	@Test
	void isNotRunAgainThoughTheWorkerThatRecoversItStopsBeforeAWorkerSlotIsFree() {
		App first = worker().set("chicory.broker.redis.url=" + this.proxy.url(), "chicory.worker.prefetch=0").start();
		ExecutionLog log = first.bean(ExecutionLog.class);
		String id = first.enqueue(TaskCall.of(Payments::pay)).id();
		log.awaitLine("paid");
		App busy = worker().set("chicory.worker.prefetch=1").start();
		busy.enqueue(TaskCall.of(BasicTasks::hold));
		busy.bean(BasicTasks.class).latch.awaitCallers(1);
		this.proxy.goDown();
		await().until(() -> TestRedis.shared()
			.commands()
			.xpending(this.apps.key("stream:default:started"), "chicory-workers", Range.create("-", "+"), Limit.from(1))
			.stream()
			.allMatch((entry) -> entry.getRedeliveryCount() > 1));
		busy.worker().stop();
		App successor = worker().start();
		successor.bean(BasicTasks.class).latch.open();
		TaskHandle<Void> handle = successor.tasks().handle(id, Void.class);
		Throwable thrown = catchThrowable(() -> handle.get(TestTimeout.WAIT));
		assertThat(log.count("paid")).isOne();
		assertThat(thrown).hasMessageContaining("at-most-once task is not started again");
	}

	record Payments(ExecutionLog log) {

		@ChicoryTask(delivery = DeliveryMode.AT_MOST_ONCE)
		void pay() throws InterruptedException {
			if (this.log.add("paid") == 1) {
				new TaskLatch().awaitOpen();
			}
		}

	}

}
