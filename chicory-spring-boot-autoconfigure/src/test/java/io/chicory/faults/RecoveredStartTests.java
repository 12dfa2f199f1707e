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
import io.chicory.testing.Chores;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.Gate;
import io.chicory.testing.Ledger;
import io.chicory.testing.Patience;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

/**
 * An at-most-once task whose worker was lost after the start.
 */
class RecoveredStartTests {

	@AutoClose
	private final FaultyProxy proxy = new FaultyProxy(TestRedis.shared());

	@AutoClose
	private final Apps apps = new Apps();

	private Apps.Builder worker() {
		return this.apps.with(Ledger.class, Chores.class, Payments.class)
			.lease(Duration.ofSeconds(1))
			.set("chicory.worker.concurrency=1");
	}

	@Test
	void isNotRunAgainThoughTheWorkerThatRecoversItStopsBeforeASlotIsFree() {
		App first = worker().set("chicory.broker.redis.url=" + this.proxy.url(), "chicory.worker.prefetch=0").start();
		Ledger ledger = first.bean(Ledger.class);
		String id = first.enqueue(TaskCall.of(Payments::pay)).id();
		ledger.awaitLine("paid");
		App busy = worker().set("chicory.worker.prefetch=1").start();
		busy.enqueue(TaskCall.of(Chores::hold));
		busy.bean(Chores.class).gate.awaitArrivals(1);
		this.proxy.goDown();
		await().until(() -> TestRedis.shared()
			.commands()
			.xpending(this.apps.key("stream:default:started"), "chicory-workers", Range.create("-", "+"), Limit.from(1))
			.stream()
			.allMatch((entry) -> entry.getRedeliveryCount() > 1));
		busy.worker().stop();
		App heir = worker().start();
		heir.bean(Chores.class).gate.open();
		TaskHandle<Void> handle = heir.tasks().handle(id, Void.class);
		Throwable thrown = catchThrowable(() -> handle.get(Patience.WAIT));
		assertThat(ledger.count("paid")).isOne();
		assertThat(thrown).hasMessageContaining("at-most-once task is not started again");
	}

	record Payments(Ledger ledger) {

		@ChicoryTask(delivery = DeliveryMode.AT_MOST_ONCE)
		void pay() throws InterruptedException {
			if (this.ledger.add("paid") == 1) {
				new Gate().pass();
			}
		}

	}

}
