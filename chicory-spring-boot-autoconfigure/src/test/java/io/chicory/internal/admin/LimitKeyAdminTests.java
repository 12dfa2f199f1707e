package io.chicory.internal.admin;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.Stream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.context.event.EventListener;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.admin.LimitInfo;
import io.chicory.admin.LimitRule;
import io.chicory.admin.TaskAdmin;
import io.chicory.event.TaskEvent;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TaskLatch;
import io.chicory.testing.TestCluster;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

/**
 * Tests how {@link TaskAdmin} changes, pauses and describes one key of a limit.
 */
class LimitKeyAdminTests {

	private static final String LIMIT = "chicory.limits.crm.concurrency=1";

	private static final String MEMORY = "chicory.broker.type=memory";

	@AutoClose
	private final Apps apps = new Apps();

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void serviceWithOnlyPropertiesChangesAPlanForAllWorkers(boolean cluster) {
		String store = cluster ? TestCluster.property(TestCluster.shared().nodes()) : "chicory.broker.type=redis";
		TaskAdmin billing = this.apps.with()
			.producerOnly()
			.set(store, LIMIT, "chicory.tasks[Crm.hold].queue=crm", "chicory.tasks[Crm.hold].limit=crm")
			.start()
			.admin();
		assertThat(billing.limits()).extracting(LimitInfo::name, LimitInfo::queue).containsExactly(tuple("crm", "crm"));
		assertThat(billing.setLimit("crm", "gold", LimitRule.ofConcurrency(3))).isTrue();
		assertThat(billing.pauseKey("crm", "unpaid")).isTrue();

		List<App> started = Stream
			.generate(() -> this.apps.with(Crm.class)
				.set(store, LIMIT, "chicory.worker.concurrency=4", "chicory.worker.prefetch=0")
				.start())
			.limit(2)
			.toList();
		List.of("unpaid", "gold", "free")
			.forEach((key) -> started.get(0)
				.tasks()
				.enqueueAll(Collections.nCopies(5, TaskCall.of(Crm::hold).withLimitKey(key))));
		awaitRunning(billing, started, 0, 3, 1);
		billing.setLimit("crm", "gold", LimitRule.ofConcurrency(4));
		awaitRunning(billing, started, 0, 4, 1);
		billing.resumeKey("crm", "unpaid");
		awaitRunning(billing, started, 1, 4, 1);
		started.forEach((worker) -> worker.bean(Crm.class).latch.open());
	}

	private static void awaitRunning(TaskAdmin admin, List<App> workers, long unpaid, long gold, long free) {
		await()
			.until(() -> workers.stream().mapToInt((worker) -> worker.bean(Crm.class).latch.callers()).sum() >= unpaid
					+ gold + free);
		assertThat(List.of("unpaid", "gold", "free")).map((key) -> admin.limitKey("crm", key))
			.extracting(LimitInfo.Key::running, LimitInfo.Key::throttled)
			.containsExactly(tuple(unpaid, 5 - unpaid), tuple(gold, 5 - gold), tuple(free, 5 - free));
	}

	@ParameterizedTest
	@ValueSource(strings = { "redis", "memory" })
	void eachChangeIsDescribedAndPublishedOnce(String broker) {
		App app = this.apps.with(Crm.class).set(LIMIT, "chicory.broker.type=" + broker).start();
		TaskAdmin admin = app.admin();
		LimitRule rule = LimitRule.ofRate(5).withPer(Duration.ofMinutes(1));
		for (boolean first : List.of(true, false)) {
			assertThat(admin.setLimit("crm", "acme", rule)).isEqualTo(first);
			assertThat(admin.pauseKey("crm", "acme")).isEqualTo(first);
		}
		LimitInfo.Key changed = new LimitInfo.Key("acme", 0, 0, 0, 0, rule, true, null);
		assertThat(admin.limitKey("crm", "acme")).isEqualTo(changed);
		assertThat(admin.limits().get(0).keys()).containsExactly(changed);
		for (boolean first : List.of(true, false)) {
			assertThat(admin.resumeKey("crm", "acme")).isEqualTo(first);
			assertThat(admin.clearLimit("crm", "acme")).isEqualTo(first);
		}
		assertThat(admin.limitKey("crm", "acme")).isEqualTo(new LimitInfo.Key("acme", 0, 0, 0, 0));
		admin.pauseQueue("crm");
		List<TaskEvent> events = app.bean(Crm.class).events;
		await().until(() -> events.contains(new TaskEvent.QueuePaused("crm")));
		assertThat(events).containsExactly(new TaskEvent.LimitKeyChanged("crm", "crm", "acme"),
				new TaskEvent.LimitKeyPaused("crm", "crm", "acme"), new TaskEvent.LimitKeyResumed("crm", "crm", "acme"),
				new TaskEvent.LimitKeyChanged("crm", "crm", "acme"), new TaskEvent.QueuePaused("crm"));
		assertThat(events.toString()).doesNotContain("acme");
	}

	@ParameterizedTest
	@ValueSource(strings = { "redis", "memory" })
	void resumingTheEmptyKeyAndRunningNowEndsThePauseThatATaskAskedFor(String broker) {
		App app = this.apps.with(Crm.class).set(LIMIT, "chicory.broker.type=" + broker).start();
		TaskHandle<Void> task = app.enqueue(TaskCall.of(Crm::refusedOnce));
		await().until(() -> task.state() == TaskState.RETRY);
		assertThat(app.admin().limitKey("crm", "").pausedUntil()).isInTheFuture();
		assertThat(task.runNow()).isTrue();
		await().until(() -> app.admin().limitKey("crm", "").throttled() == 1);
		assertThat(app.admin().resumeKey("crm", "")).isTrue();
		task.get(TestTimeout.WAIT);
	}

	@Test
	void badLimitKeyOrRuleIsRefusedWithItsCause() {
		TaskAdmin admin = this.apps.with(Crm.class)
			.producerOnly()
			.set(MEMORY, LIMIT, "chicory.limits.unused.concurrency=1", "chicory.limits.split.concurrency=1",
					"chicory.tasks.one.limit=split", "chicory.tasks.two.limit=split", "chicory.tasks.two.queue=other")
			.start()
			.admin();
		assertRefused(admin, "crn", "acme", "no limit 'crn': chicory.limits has only [crm, split, unused]");
		assertRefused(admin, "*", "acme", "no limit '*'");
		assertRefused(admin, "unused", "acme", "its queue is not known");
		assertRefused(admin, "split", "acme", "in the queues [default, other]");
		assertRefused(admin, "crm", "a\nb", "none of them a control character");
		assertRefused(admin, "crm", "k".repeat(201), "1 to 200 characters");
		assertRefused(admin, "crm", null, "A limit key must be");
		for (LimitRule rule : List.of(LimitRule.ofRate(5), LimitRule.ofCost(5))) {
			assertThatIllegalArgumentException().isThrownBy(() -> admin.setLimit("crm", "acme", rule))
				.withMessageContaining("neither it nor limit 'crm' has a period");
		}
		assertThatIllegalArgumentException()
			.isThrownBy(() -> admin.setLimit("crm", "acme", LimitRule.ofConcurrency(2).withPer(Duration.ofSeconds(1))))
			.withMessageContaining("leave out per");
		assertThatIllegalArgumentException().isThrownBy(() -> admin.setLimit("crm", "acme", null))
			.withMessageContaining("clearLimit");
		assertThat(admin.limitKey("crm", "acme").rule()).isNull();
	}

	private static void assertRefused(TaskAdmin admin, String limit, String key, String cause) {
		List<Consumer<TaskAdmin>> calls = List.of((each) -> each.limitKey(limit, key),
				(each) -> each.setLimit(limit, key, LimitRule.ofConcurrency(2)), (each) -> each.clearLimit(limit, key),
				(each) -> each.pauseKey(limit, key), (each) -> each.resumeKey(limit, key));
		calls.forEach((call) -> assertThatIllegalArgumentException().isThrownBy(() -> call.accept(admin))
			.withMessageContaining(cause));
	}

	static class Crm {

		final TaskLatch latch = new TaskLatch();

		final List<TaskEvent> events = new CopyOnWriteArrayList<>();

		@ChicoryTask(queue = "crm", limit = "crm")
		void hold() throws InterruptedException {
			this.latch.awaitOpen();
		}

		@ChicoryTask(queue = "crm", limit = "crm")
		void refusedOnce(TaskContext task) {
			if (task.retries() == 0) {
				task.retryAndPauseKey(Duration.ofHours(1));
			}
		}

		@EventListener
		void on(TaskEvent.OfQueue event) {
			this.events.add(event);
		}

	}

}
