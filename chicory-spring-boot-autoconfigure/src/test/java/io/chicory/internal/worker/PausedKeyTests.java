package io.chicory.internal.worker;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.admin.QueueInfo;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TaskLatch;
import io.chicory.testing.TestTimeout;
import io.chicory.testing.TestWorkers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** Checks that a key which pauses after an HTTP 429 holds up no other key. */
class PausedKeyTests {

	private static final Duration HOUR = Duration.ofHours(1);

	@AutoClose
	private final Apps apps = new Apps();

	private final Crm crm = new Crm();

	private App start(TestWorkers fleet) {
		return fleet.start(this.apps, this.crm, "chicory.limits.crm.concurrency=4",
				"chicory.limits.crm.total.concurrency=8");
	}

	private static TaskCall<Void> call(String key) {
		return TaskCall.of(Crm::call, key).withLimitKey(key);
	}

	private static TaskCall<Void> fairCall(String key) {
		return TaskCall.of(Crm::unlimitedCall, key).withFairnessKey(key);
	}

	private static void awaitAll(List<TaskHandle<Void>> handles) {
		handles.forEach((handle) -> handle.get(TestTimeout.WAIT));
	}

	@ParameterizedTest
	@EnumSource
	void otherKeysGetTheWholeTotalUntilThePausedKeyIsResumed(TestWorkers fleet) {
		App app = start(fleet);
		TaskHandle<Void> refused = app.enqueue(TaskCall.of(Crm::refusedOnce, HOUR).withLimitKey("paused"));
		await().until(() -> refused.state() == TaskState.RETRY);
		List<TaskHandle<Void>> held = app.tasks().enqueueAll(Collections.nCopies(30, call("paused")));
		List<TaskHandle<Void>> others = app.tasks()
			.enqueueAll(IntStream.range(0, 90).mapToObj((i) -> call("key " + i % 3)).toList());
		this.crm.latch.awaitCallers(8);
		this.crm.latch.open();
		awaitAll(others);
		assertThat(this.crm.keys).hasSize(90).doesNotContain("paused");
		assertThat(app.admin().queue("default")).extracting(QueueInfo::ready, QueueInfo::throttled)
			.containsExactly(0L, 30L);
		assertThat(app.admin().resumeKey("crm", "paused")).isTrue();
		awaitAll(held);
		assertThat(refused.runNow()).isTrue();
		refused.get(TestTimeout.WAIT);
		TestWorkers.awaitNothingLeft(this.apps);
	}

	@ParameterizedTest
	@EnumSource
	void pausedFairnessKeyLeavesEverySlotToTheOthers(TestWorkers fleet) {
		App app = start(fleet);
		TaskHandle<Void> refused = app.enqueue(TaskCall.of(Crm::unlimitedRefusedOnce, HOUR).withFairnessKey("paused"));
		await().until(() -> refused.state() == TaskState.RETRY);
		app.tasks().enqueueAll(Collections.nCopies(30, fairCall("paused")));
		List<TaskHandle<Void>> others = app.tasks().enqueueAll(Collections.nCopies(30, fairCall("other")));
		this.crm.latch.awaitCallers(12);
		this.crm.latch.open();
		awaitAll(others);
		assertThat(this.crm.keys).hasSize(30).containsOnly("other");
	}

	@ParameterizedTest
	@EnumSource
	void keyGoesOnByItselfAfterItsPause(TestWorkers fleet) {
		App app = start(fleet);
		this.crm.latch.open();
		Duration pause = Duration.ofMillis(200);
		TaskHandle<Void> refused = app.enqueue(TaskCall.of(Crm::refusedOnce, pause).withLimitKey("paused"));
		await().until(() -> refused.state() == TaskState.RETRY || refused.state() == TaskState.SUCCESS);
		app.run(call("paused"));
		assertThat(Duration.ofNanos(System.nanoTime() - this.crm.refusedAt)).isGreaterThanOrEqualTo(pause);
		refused.get(TestTimeout.WAIT);
		TestWorkers.awaitNothingLeft(this.apps);
	}

	static class Crm {

		final List<String> keys = new CopyOnWriteArrayList<>();

		final TaskLatch latch = new TaskLatch();

		volatile long refusedAt;

		@ChicoryTask(limit = "crm")
		void call(String key) throws InterruptedException {
			unlimitedCall(key);
		}

		@ChicoryTask
		void unlimitedCall(String key) throws InterruptedException {
			this.keys.add(key);
			this.latch.awaitOpen();
		}

		@ChicoryTask(limit = "crm")
		void refusedOnce(TaskContext task, Duration retryAfter) {
			unlimitedRefusedOnce(task, retryAfter);
		}

		@ChicoryTask
		void unlimitedRefusedOnce(TaskContext task, Duration retryAfter) {
			if (task.retries() == 0) {
				this.refusedAt = System.nanoTime();
				task.retryAndPauseKey(retryAfter);
			}
		}

	}

}
