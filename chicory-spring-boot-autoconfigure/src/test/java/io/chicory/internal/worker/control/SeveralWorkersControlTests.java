package io.chicory.internal.worker.control;

import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

import io.chicory.TaskCall;
import io.chicory.TaskExpiredException;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.FaultTestScale;
import io.chicory.testing.TestTimeout;
import io.chicory.testing.TestWorkers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Tests expiry, snoozing, the pause of a key and the moving of tasks while several
 * workers compete for the same tasks.
 */
@ParameterizedClass
@EnumSource(TestWorkers.class)
class SeveralWorkersControlTests {

	private static final Duration HOUR = Duration.ofHours(1);

	private static final Duration MOMENT = Duration.ofMillis(1);

	private static Apps apps;

	private static App app;

	private static ControlledTasks log;

	@Parameter
	TestWorkers workers;

	@BeforeParameterizedClassInvocation
	static void start(TestWorkers workers) {
		apps = new Apps();
		log = new ControlledTasks();
		// A sweep follows a recovery scan, which comes six times in a lease.
		app = workers.start(apps, log, "chicory.worker.queue=default,side", "chicory.limits.serial.concurrency=1",
				"chicory.limits.hourly.rate=1", "chicory.limits.hourly.per=1h",
				"chicory.broker.redis.claim-min-idle-ms=3000");
	}

	@AfterParameterizedClassInvocation
	static void stop() {
		apps.close();
	}

	private static void awaitState(TaskHandle<?> task, TaskState state) {
		await().until(() -> task.state() == state);
	}

	private static void assertExpires(TaskHandle<?> task) {
		assertThatExceptionOfType(TaskExpiredException.class).isThrownBy(() -> task.get(TestTimeout.WAIT));
	}

	@Test
	void eachTaskOfABacklogEitherRunsOrExpiresAndSaysSoOnce() {
		Random random = new Random(1);
		List<TaskHandle<String>> tasks = app.tasks()
			.enqueueAll(IntStream.range(0, FaultTestScale.of(300, 10_000))
				.mapToObj((i) -> TaskCall.of(ControlledTasks::plain, "race " + i)
					.withId("race " + i)
					.withExpiry((i % 10 == 0) ? HOUR : Duration.ofMillis(1 + random.nextInt(150))))
				.map((call) -> random.nextBoolean() ? call.withFairnessKey("key " + random.nextInt(5)) : call)
				.toList());

		await().until(() -> tasks.stream().noneMatch((task) -> log.events(task).isEmpty()));

		Map<TaskState, List<TaskHandle<String>>> ended = tasks.stream()
			.collect(Collectors.groupingBy(TaskHandle::state));
		assertThat(ended).containsOnlyKeys(TaskState.SUCCESS, TaskState.CANCELLED);
		assertThat(ended.get(TaskState.SUCCESS)).map(TaskHandle::id)
			.containsExactlyInAnyOrderElementsOf(log.starts("race"));
		assertThat(ended.get(TaskState.CANCELLED)).map(log::events).containsOnly(List.of("Expired"));
	}

	@Test
	void overdueTaskThatAnIdleWorkerFetchesDoesNotRunOrUseUpTheRate() {
		TaskCall<String> late = TaskCall.of(ControlledTasks::hourly, "rate late")
			.withLimitKey("rate")
			.withEta(Instant.EPOCH)
			.withExpiry(HOUR);

		app.tasks().enqueueAll(Collections.nCopies(5, late)).forEach(SeveralWorkersControlTests::assertExpires);

		app.run(TaskCall.of(ControlledTasks::hourly, "rate in time").withLimitKey("rate").withExpiry(HOUR));
		assertThat(log.starts("rate")).containsExactly("rate in time");
	}

	@Test
	void callerLearnsOfTheExpiryWhileEverySlotIsBusy() {
		List<? extends TaskHandle<?>> busy = app.tasks()
			.enqueueAll(Collections.nCopies(12, TaskCall.of(ControlledTasks::blocking)));
		log.latch.awaitCallers(12);
		TaskCall<String> call = TaskCall.of(ControlledTasks::plain, "busy").withId("busy").unique();
		try {
			assertExpires(app.enqueue(call.withExpiry(MOMENT)));
		}
		finally {
			log.latch.open();
		}

		busy.forEach((task) -> task.get(TestTimeout.WAIT));
		assertThat(app.run(call)).isEqualTo("busy");
		assertThat(log.starts("busy")).hasSize(1);
	}

	@Test
	void childInAPausedQueueExpiresAndItsParentGoesOn() {
		app.admin().pauseQueue("side");

		assertThat(app.run(TaskCall.of(ControlledTasks::parent, "child", MOMENT))).isEqualTo("expired");
	}

	@Test
	void snoozingTasksKeepTheOrderOfTheirKeyAndOutlastMaxDeliveries() {
		List<TaskHandle<Integer>> tasks = Stream.of("a", "b", "c")
			.map((name) -> app.enqueue(TaskCall.of(ControlledTasks::serial, "order " + name, 7, MOMENT)))
			.toList();

		assertThat(tasks).map((task) -> task.get(TestTimeout.WAIT)).containsOnly(0);
		assertThat(log.starts("order")).hasSize(24).isSorted();
	}

	@Test
	void atMostOnceTaskRunsAgainAfterItsSnooze() {
		assertThat(app.run(TaskCall.of(ControlledTasks::once, "once", 2, MOMENT).withExpiry(HOUR))).isZero();
		assertThat(log.starts("once")).hasSize(3);
	}

	@Test
	void keyThatATaskHasPausedWaitsWhileOthersGoOnEvenIfTheRetryIsMoved() {
		TaskHandle<Integer> pausing = app
			.enqueue(TaskCall.of(ControlledTasks::pausing, "paused 429").withFairnessKey("paused"));
		awaitState(pausing, TaskState.RETRY);
		assertThat(pausing.runNow()).isTrue();
		app.enqueue(TaskCall.of(ControlledTasks::plain, "paused next").withFairnessKey("paused"));

		app.tasks()
			.enqueueAll(Collections.nCopies(30, TaskCall.of(ControlledTasks::plain, "other").withFairnessKey("other")))
			.forEach((task) -> task.get(TestTimeout.WAIT));

		assertThat(log.starts("paused")).containsExactly("paused 429");
	}

	@Test
	void ofManyCallersOneMovesADelayedTaskAndItRunsOnce() {
		TaskHandle<String> task = app.enqueue(TaskCall.of(ControlledTasks::plain, "moved").withDelay(HOUR));

		assertThat(
				IntStream.range(0, 16).parallel().filter((i) -> app.tasks().handle(task.id(), String.class).runNow()))
			.hasSize(1);

		task.get(TestTimeout.WAIT);
		assertThat(log.starts("moved")).hasSize(1);
	}

	@Test
	void runNowEndsOneSleepAtATimeButNoWaitForASignal() {
		TaskHandle<?> sleeping = app.enqueue(TaskCall.of(ControlledTasks::sleeping, "slept"));
		TaskHandle<Boolean> waiting = app.enqueue(TaskCall.of(ControlledTasks::awaitingSignal));
		awaitState(waiting, TaskState.WAITING);
		assertThat(waiting.runNow()).isFalse();

		await().until(sleeping::runNow);
		await().until(() -> !log.starts("slept").isEmpty());
		await().until(sleeping::runNow);

		sleeping.get(TestTimeout.WAIT);
		assertThat(waiting.signal("go", "now")).isTrue();
		assertThat(waiting.get(TestTimeout.WAIT)).isTrue();
	}

}
