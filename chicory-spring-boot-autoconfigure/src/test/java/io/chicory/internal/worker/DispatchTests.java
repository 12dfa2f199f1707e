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
import io.chicory.testing.BasicTasks;
import io.chicory.testing.TaskLatch;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Checks which tasks a worker fetches and when, and what it leaves behind when it stops.
 */
class DispatchTests {

	@AutoClose
	private final Apps apps = new Apps();

	@ParameterizedTest
	@ValueSource(strings = { "redis", "memory" })
	void higherPriorityDrainsFirst(String broker) {
		App app = this.apps.with(BasicTasks.class)
			.set("chicory.broker.type=" + broker, "chicory.worker.concurrency=1")
			.start();
		BasicTasks chores = app.bean(BasicTasks.class);
		app.enqueue(TaskCall.of(BasicTasks::hold));
		chores.latch.awaitCallers(1);
		Stream.of("LOW", "NORMAL 1", "HIGH", "NORMAL 2")
			.forEach((name) -> app.enqueue(
					TaskCall.of(BasicTasks::echo, name).withPriority(Priority.valueOf(name.replaceAll(" \\d", "")))));
		chores.latch.open();
		await().untilAsserted(() -> assertThat(chores.done).containsExactly("HIGH", "NORMAL 1", "NORMAL 2", "LOW"));
	}

	@Test
	void busyQueueDoesNotStarveAnother() {
		App producer = this.apps.start();
		producer.tasks().enqueueAll(Collections.nCopies(500, TaskCall.of(BasicTasks::echo, "busy").withQueue("busy")));
		TaskHandle<String> quiet = producer.enqueue(TaskCall.of(BasicTasks::echo, "quiet").withQueue("quiet"));
		App worker = this.apps.with(BasicTasks.class)
			.set("chicory.worker.queue=busy,quiet", "chicory.worker.concurrency=1")
			.start();
		quiet.get(TestTimeout.WAIT);
		assertThat(worker.bean(BasicTasks.class).done.indexOf("quiet")).isLessThan(5);
	}

	@Test
	void workerLeavesOtherQueuesAlone() {
		App app = this.apps.start(BasicTasks.class);
		TaskHandle<String> elsewhere = app.enqueue(TaskCall.of(BasicTasks::echo, "a").withQueue("other"));
		app.run(TaskCall.of(BasicTasks::echo, "b"));
		assertThat(elsewhere.state()).isEqualTo(TaskState.PENDING);
	}

	@Test
	void fullWorkerLeavesTheBacklogToOthers() {
		App first = this.apps.with(BasicTasks.class).set("chicory.worker.concurrency=3").start();
		first.tasks().enqueueAll(Collections.nCopies(10, TaskCall.of(BasicTasks::hold)));
		first.bean(BasicTasks.class).latch.awaitCallers(3);
		assertThat(first.admin().queue("default")).extracting(QueueInfo::running, QueueInfo::ready)
			.containsExactly(3L, 7L);
		this.apps.with(BasicTasks.class).set("chicory.worker.concurrency=7").start().bean(BasicTasks.class).latch
			.awaitCallers(7);
		assertThat(first.worker().stats().activeTasks()).isEqualTo(3);
	}

	@ParameterizedTest
	@ValueSource(strings = { "redis", "memory" })
	void delayedTaskIsNeverEarlyAndHoldsNoSlot(String broker) {
		App app = this.apps.with(BasicTasks.class)
			.set("chicory.broker.type=" + broker, "chicory.worker.concurrency=1")
			.start();
		TaskHandle<String> far = app
			.enqueue(TaskCall.of(BasicTasks::echo, "far").withEta(Instant.now().plusSeconds(3_600)));
		long start = System.nanoTime();
		app.run(TaskCall.of(BasicTasks::echo, "soon").withDelay(Duration.ofMillis(300)));
		assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(Duration.ofMillis(300));
		assertThat(far.state()).isEqualTo(TaskState.SCHEDULED);
	}

	@Test
	void longTaskRunsOnceThoughItOutlivesItsLease() {
		Duration lease = Duration.ofSeconds(1);
		App owner = this.apps.with(BasicTasks.class).lease(lease).set("chicory.worker.concurrency=1").start();
		TaskHandle<Integer> handle = owner.enqueue(TaskCall.of(BasicTasks::hold));
		TaskLatch latch = owner.bean(BasicTasks.class).latch;
		latch.awaitCallers(1);
		TaskLatch rival = this.apps.with(BasicTasks.class).lease(lease).start().bean(BasicTasks.class).latch;
		await().during(lease.multipliedBy(3)).until(() -> rival.callers() + latch.interrupts() == 0);
		latch.open();
		assertThat(handle.get(TestTimeout.WAIT)).isZero();
		assertThat(latch.callers()).isOne();
	}

	@Test
	void stopReleasesWhatItMustInterruptAtNoCostInRetries() {
		App app = this.apps.with(BasicTasks.class)
			.set("chicory.worker.shutdown-timeout=0", "chicory.worker.concurrency=1", "chicory.worker.prefetch=2")
			.start();
		TaskLatch latch = app.bean(BasicTasks.class).latch;
		List<TaskHandle<Integer>> handles = app.tasks()
			.enqueueAll(Collections.nCopies(3, TaskCall.of(BasicTasks::hold)));
		latch.awaitCallers(1);
		app.worker().stop();
		assertThat(latch.interrupts()).isOne();
		assertThat(handles).extracting(TaskHandle::state).containsOnly(TaskState.PENDING);
		latch.open();
		app.worker().start();
		assertThat(handles).extracting((handle) -> handle.get(TestTimeout.WAIT)).containsOnly(0);
	}

	@Test
	void stopEndsThoughATaskIgnoresTheInterrupt() {
		App app = this.apps.with(BasicTasks.class).set("chicory.worker.shutdown-timeout=0").start();
		TaskLatch latch = app.bean(BasicTasks.class).latch;
		TaskHandle<String> handle = app.enqueue(TaskCall.of(BasicTasks::holdIgnoringInterrupts));
		latch.awaitCallers(1);
		app.worker().stop();
		assertThat(app.worker().isRunning()).isFalse();
		assertThat(handle.state()).isEqualTo(TaskState.STARTED);
		latch.open();
	}

	@Test
	void endedTasksLeaveOnlyKeysThatExpire() {
		App app = this.apps.start(BasicTasks.class);
		app.run(TaskCall.of(BasicTasks::echo, "a").withDelay(Duration.ofMillis(1)).withPriority(Priority.HIGH));
		app.enqueue(TaskCall.of(BasicTasks::echo, "b").withDelay(Duration.ofHours(1))).cancel();
		app.tasks()
			.enqueueAll(Collections.nCopies(100, TaskCall.of(BasicTasks::echo, "c")))
			.forEach((handle) -> handle.get(TestTimeout.WAIT));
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
		App app = this.apps.start(BasicTasks.class);
		String id = app.worker().stats().workerId();
		await().until(() -> TestRedis.shared().commands().smembers(this.apps.key("workers")).equals(Set.of(id)));
		assertThat(TestRedis.shared().commands().get(this.apps.key("heartbeat:" + id))).contains("\"is_running\":true",
				"\"queue\":\"default\"");
	}

}
