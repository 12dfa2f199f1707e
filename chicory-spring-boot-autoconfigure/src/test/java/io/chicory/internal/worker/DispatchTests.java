package io.chicory.internal.worker;

import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

import io.lettuce.core.api.sync.RedisCommands;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import io.chicory.Priority;
import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.admin.QueueInfo;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.Chores;
import io.chicory.testing.Gate;
import io.chicory.testing.Patience;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Which tasks a worker takes, and when.
 */
class DispatchTests {

	@AutoClose
	private final Apps apps = new Apps();

	@ParameterizedTest
	@ValueSource(strings = { "redis", "memory" })
	void higherPriorityDrainsFirst(String broker) {
		App app = this.apps.with(Chores.class)
			.set("chicory.broker.type=" + broker, "chicory.worker.concurrency=1")
			.start();
		Chores chores = app.bean(Chores.class);
		app.enqueue(TaskCall.of(Chores::hold));
		chores.gate.awaitArrivals(1);
		Stream.of("LOW", "NORMAL 1", "HIGH", "NORMAL 2")
			.forEach((name) -> app
				.enqueue(TaskCall.of(Chores::echo, name).withPriority(Priority.valueOf(name.replaceAll(" \\d", "")))));
		chores.gate.open();
		await().untilAsserted(() -> assertThat(chores.done).containsExactly("HIGH", "NORMAL 1", "NORMAL 2", "LOW"));
	}

	@Test
	void busyQueueDoesNotStarveAnother() {
		App producer = this.apps.start();
		producer.tasks().enqueueAll(Collections.nCopies(500, TaskCall.of(Chores::echo, "busy").withQueue("busy")));
		TaskHandle<String> quiet = producer.enqueue(TaskCall.of(Chores::echo, "quiet").withQueue("quiet"));
		App worker = this.apps.with(Chores.class)
			.set("chicory.worker.queue=busy,quiet", "chicory.worker.concurrency=1")
			.start();
		quiet.get(Patience.WAIT);
		assertThat(worker.bean(Chores.class).done.indexOf("quiet")).isLessThan(5);
	}

	@Test
	void workerLeavesOtherQueuesAlone() {
		App app = this.apps.start(Chores.class);
		TaskHandle<String> elsewhere = app.enqueue(TaskCall.of(Chores::echo, "a").withQueue("other"));
		app.run(TaskCall.of(Chores::echo, "b"));
		assertThat(elsewhere.state()).isEqualTo(TaskState.PENDING);
	}

	@Test
	void fullWorkerLeavesTheBacklogToOthers() {
		App first = this.apps.with(Chores.class).set("chicory.worker.concurrency=3").start();
		first.tasks().enqueueAll(Collections.nCopies(10, TaskCall.of(Chores::hold)));
		first.bean(Chores.class).gate.awaitArrivals(3);
		assertThat(first.admin().queue("default")).extracting(QueueInfo::running, QueueInfo::ready)
			.containsExactly(3L, 7L);
		this.apps.with(Chores.class).set("chicory.worker.concurrency=7").start().bean(Chores.class).gate
			.awaitArrivals(7);
		assertThat(first.worker().stats().activeTasks()).isEqualTo(3);
	}

	@ParameterizedTest
	@ValueSource(strings = { "redis", "memory" })
	void delayedTaskIsNeverEarlyAndHoldsNoSlot(String broker) {
		App app = this.apps.with(Chores.class)
			.set("chicory.broker.type=" + broker, "chicory.worker.concurrency=1")
			.start();
		TaskHandle<String> far = app
			.enqueue(TaskCall.of(Chores::echo, "far").withEta(Instant.now().plusSeconds(3_600)));
		long start = System.nanoTime();
		app.run(TaskCall.of(Chores::echo, "soon").withDelay(Duration.ofMillis(300)));
		assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(Duration.ofMillis(300));
		assertThat(far.state()).isEqualTo(TaskState.SCHEDULED);
	}

	@Test
	void longTaskRunsOnceThoughItOutlivesItsLease() {
		Duration lease = Duration.ofSeconds(1);
		App owner = this.apps.with(Chores.class).lease(lease).set("chicory.worker.concurrency=1").start();
		TaskHandle<Integer> handle = owner.enqueue(TaskCall.of(Chores::hold));
		Gate gate = owner.bean(Chores.class).gate;
		gate.awaitArrivals(1);
		Gate rival = this.apps.with(Chores.class).lease(lease).start().bean(Chores.class).gate;
		await().during(lease.multipliedBy(3)).until(() -> rival.arrivals() + gate.interrupts() == 0);
		gate.open();
		assertThat(handle.get(Patience.WAIT)).isZero();
		assertThat(gate.arrivals()).isOne();
	}

	@Test
	void stopHandsBackWhatItMustInterruptAtNoCostInRetries() {
		App app = this.apps.with(Chores.class)
			.set("chicory.worker.shutdown-timeout=0", "chicory.worker.concurrency=1", "chicory.worker.prefetch=2")
			.start();
		Gate gate = app.bean(Chores.class).gate;
		List<TaskHandle<Integer>> handles = app.tasks().enqueueAll(Collections.nCopies(3, TaskCall.of(Chores::hold)));
		gate.awaitArrivals(1);
		app.worker().stop();
		assertThat(gate.interrupts()).isOne();
		assertThat(handles).extracting(TaskHandle::state).containsOnly(TaskState.PENDING);
		gate.open();
		app.worker().start();
		assertThat(handles).extracting((handle) -> handle.get(Patience.WAIT)).containsOnly(0);
	}

	@Test
	void stopEndsThoughATaskIgnoresTheInterrupt() {
		App app = this.apps.with(Chores.class).set("chicory.worker.shutdown-timeout=0").start();
		Gate gate = app.bean(Chores.class).gate;
		TaskHandle<String> handle = app.enqueue(TaskCall.of(Chores::cling));
		gate.awaitArrivals(1);
		app.worker().stop();
		assertThat(app.worker().isRunning()).isFalse();
		assertThat(handle.state()).isEqualTo(TaskState.STARTED);
		gate.open();
	}

	@Test
	void endedTasksLeaveOnlyKeysThatExpire() {
		App app = this.apps.start(Chores.class);
		app.run(TaskCall.of(Chores::echo, "a").withDelay(Duration.ofMillis(1)).withPriority(Priority.HIGH));
		app.enqueue(TaskCall.of(Chores::echo, "b").withDelay(Duration.ofHours(1))).cancel();
		app.tasks()
			.enqueueAll(Collections.nCopies(100, TaskCall.of(Chores::echo, "c")))
			.forEach((handle) -> handle.get(Patience.WAIT));
		app.close();
		RedisCommands<String, String> redis = TestRedis.shared().commands();
		assertThat(redis.keys(this.apps.key("*")))
			.filteredOn((key) -> redis.ttl(key) == -1 && !key.equals(this.apps.key("queues")))
			.isNotEmpty()
			.allSatisfy((stream) -> assertThat(redis.xlen(stream)).isZero());
	}

	@Test
	void silentWorkerIsRemovedFromTheList() {
		TestRedis.shared().commands().sadd(this.apps.key("workers"), "long-gone");
		App app = this.apps.start(Chores.class);
		String id = app.worker().stats().workerId();
		await().until(() -> TestRedis.shared().commands().smembers(this.apps.key("workers")).equals(Set.of(id)));
		assertThat(TestRedis.shared().commands().get(this.apps.key("heartbeat:" + id))).contains("\"is_running\":true",
				"\"queue\":\"default\"");
	}

}
