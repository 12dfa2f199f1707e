package io.chicory.internal.worker.control;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;

import io.chicory.ChicoryWorker;
import io.chicory.TaskCall;
import io.chicory.TaskCancelledException;
import io.chicory.TaskClient;
import io.chicory.TaskExpiredException;
import io.chicory.TaskFailedException;
import io.chicory.TaskHandle;
import io.chicory.TaskSchedules;
import io.chicory.TaskState;
import io.chicory.WorkerStats;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskSummary;
import io.chicory.autoconfigure.ChicoryActuatorAutoConfiguration;
import io.chicory.internal.message.TaskIds;
import io.chicory.test.AutoConfigureTaskTester;
import io.chicory.test.TaskTester;
import io.chicory.test.TestTaskContext;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

/**
 * Tests expiry, snoozing, the pause of a key and the moving of tasks in the test kit,
 * where each happens at an exact time.
 */
@SpringBootTest(classes = VirtualTimeControlTests.Application.class,
		properties = { "chicory.worker.queue=default,side", "chicory.limits.serial.concurrency=1",
				"chicory.limits.hourly.rate=1", "chicory.limits.hourly.per=1h",
				"chicory.backend.redis.result-ttl=30d" })
@AutoConfigureTaskTester
class VirtualTimeControlTests {

	private static final Duration MINUTE = Duration.ofMinutes(1);

	private static final Duration HOUR = Duration.ofHours(1);

	private static final Duration MOMENT = Duration.ofMillis(1);

	private final String label = TaskIds.next();

	private final TaskCall<String> plain = TaskCall.of(ControlledTasks::plain, this.label);

	@Autowired
	private TaskTester tester;

	@Autowired
	private TaskClient tasks;

	@Autowired
	private TaskAdmin admin;

	@Autowired
	private ControlledTasks log;

	private List<String> starts() {
		return this.log.starts(this.label)
			.stream()
			.map((start) -> start.substring(this.label.length()).strip())
			.toList();
	}

	/** Asserts that a task comes to a state after exactly this time. */
	private void assertAfter(Duration time, TaskHandle<?> task, TaskState state) {
		this.tester.advance(time.minus(MOMENT));
		assertThat(task.state()).isNotEqualTo(state);
		this.tester.advance(MOMENT);
		assertThat(task.state()).isEqualTo(state);
	}

	@Test
	void expiredTaskTellsItsCallerOperatorsListenersAndMeters(@Autowired MeterRegistry meters) {
		this.admin.pauseQueue("side");
		long before = expiredCount(meters);
		TaskHandle<String> task = this.tasks.enqueue(this.plain.withQueue("side").withExpiry(MINUTE));

		assertAfter(MINUTE, task, TaskState.CANCELLED);

		assertThatExceptionOfType(TaskExpiredException.class).isThrownBy(() -> task.get(Duration.ZERO))
			.withMessage("Task %s has expired. It did not start within its expiry of 60s.", task.id());
		assertThat(this.admin.task(task.id()).orElseThrow().summary())
			.extracting(TaskSummary::name, TaskSummary::queue, TaskSummary::errorType)
			.containsExactly("plain", "side", TaskExpiredException.class.getName());
		assertThat(this.log.events(task)).containsExactly("Expired");
		assertThat(expiredCount(meters)).isEqualTo(before + 1);
		assertThat(starts()).isEmpty();
	}

	private static long expiredCount(MeterRegistry meters) {
		return meters.find("chicory.task.execution")
			.tags("task", "plain", "outcome", "expired")
			.timers()
			.stream()
			.mapToLong(Timer::count)
			.sum();
	}

	@Test
	void cancelledTaskHasNotExpired() {
		TaskHandle<String> task = this.tasks.enqueue(this.plain.withExpiry(MINUTE));
		task.cancel();
		this.tester.advance(HOUR);

		assertThatExceptionOfType(TaskCancelledException.class).isThrownBy(() -> task.get(Duration.ZERO))
			.isNotInstanceOf(TaskExpiredException.class);
		assertThat(this.log.events(task)).containsExactly("Cancelled");
	}

	@Test
	void expiryCountsFromTheEndOfADelayOrOfTheLastQuietPeriod() {
		TaskHandle<String> delayed = this.tasks.enqueue(this.plain.withDelay(HOUR).withExpiry(MINUTE));
		assertAfter(HOUR, delayed, TaskState.SUCCESS);

		this.admin.pauseQueue("default");
		TaskCall<String> debounced = this.plain.debounce("key", HOUR).withExpiry(MINUTE);
		TaskHandle<String> task = this.tasks.enqueue(debounced);
		this.tester.advance(HOUR.dividedBy(2));
		this.tasks.enqueue(debounced);
		assertAfter(HOUR.plus(MINUTE), task, TaskState.CANCELLED);
	}

	@Test
	void expiryThatCouldNeverBeMetIsRefused() {
		assertThat(List.of(Duration.ZERO, Duration.ofNanos(999_999), MINUTE.negated()))
			.allSatisfy((expiry) -> assertThatIllegalArgumentException().isThrownBy(() -> this.plain.withExpiry(expiry))
				.withMessageContaining("expiry must be"));
	}

	@Test
	void eachRunOfAScheduleHasItsOwnDeadline(@Autowired TaskSchedules schedules) {
		schedules.every("hourly", HOUR, this.plain.withExpiry(MINUTE));
		this.tester.advance(HOUR.multipliedBy(2));
		this.admin.pauseQueue("default");
		this.tester.advance(HOUR.plus(MINUTE));
		assertAfter(MINUTE, schedules.trigger("hourly"), TaskState.CANCELLED);
		this.admin.resumeQueue("default");
		this.tester.advance(HOUR);

		assertThat(this.tester.enqueued()).map((run) -> run.handle(String.class).state())
			.containsExactly(TaskState.SUCCESS, TaskState.SUCCESS, TaskState.CANCELLED, TaskState.CANCELLED,
					TaskState.SUCCESS);
	}

	@Test
	void parentResumesWhenItsChildExpires() {
		this.admin.pauseQueue("side");
		TaskHandle<String> parent = this.tasks.enqueue(TaskCall.of(ControlledTasks::parent, this.label, MINUTE));

		assertAfter(MINUTE, parent, TaskState.SUCCESS);
		assertThat(parent.get(Duration.ZERO)).isEqualTo("expired");
	}

	@Test
	void taskThatHasStartedDoesNotExpireInARetryASnoozeASleepOrAReplay() {
		List<TaskHandle<?>> started = Stream
			.<TaskCall<?>>of(TaskCall.of(ControlledTasks::retrying, this.label + "retry"),
					TaskCall.of(ControlledTasks::once, this.label + "snooze", 1, HOUR),
					TaskCall.of(ControlledTasks::sleeping, this.label + "sleep"),
					TaskCall.of(ControlledTasks::failingOnce, this.label + "replay"))
			.<TaskHandle<?>>map((call) -> this.tasks.enqueue(call.withExpiry(MINUTE)))
			.toList();
		this.tester.advance(HOUR);
		this.admin.replayDeadLetter("default", this.admin.deadLetters("default", 1).get(0).id(), true);
		this.tester.advance(HOUR);

		assertThat(started).map(TaskHandle::state).containsOnly(TaskState.SUCCESS);
	}

	@Test
	void snoozeSpendsNoRetryAndCountsAsNoFailure(@Autowired MeterRegistry meters, @Autowired ChicoryWorker worker) {
		TaskHandle<Integer> task = this.tasks
			.enqueue(TaskCall.of(ControlledTasks::snoozing, this.label, 20, MINUTE).unique());
		this.tester.runUntilIdle();
		assertThat(task.state()).isEqualTo(TaskState.SCHEDULED);
		assertThat(this.tasks.enqueue(TaskCall.of(ControlledTasks::snoozing, this.label, 20, MINUTE).unique())
			.isDuplicate()).isTrue();

		assertAfter(MINUTE.multipliedBy(20), task, TaskState.SUCCESS);

		assertThat(task.get(Duration.ZERO)).isZero();
		assertThat(this.admin.task(task.id()).orElseThrow().attempts()).isEmpty();
		assertThat(this.log.events(task)).hasSize(21).containsOnly("Snoozed", "Succeeded");
		assertThat(meters.get("chicory.task.execution").tags("task", "snoozing", "outcome", "snoozed").timer().count())
			.isEqualTo(20);
		assertThat(worker.stats()).extracting(WorkerStats::tasksProcessed, WorkerStats::tasksFailed)
			.containsExactly(1L, 0L);
	}

	@Test
	void snoozeKeepsFinishedStepsAndRepeatsItsOwn() {
		assertAfter(HOUR, this.tasks.enqueue(TaskCall.of(ControlledTasks::snoozingInAStep, this.label)),
				TaskState.SUCCESS);

		assertThat(starts()).containsExactly("first", "second", "second");
	}

	@Test
	void taskThatHasTimedOutCannotSnooze() {
		TaskHandle<?> task = this.tasks.enqueue(TaskCall.of(ControlledTasks::snoozingWhenInterrupted));
		this.tester.runUntilIdle();

		assertThatExceptionOfType(TaskFailedException.class).isThrownBy(() -> task.get(Duration.ZERO))
			.withMessageContaining("ran longer than");
	}

	@Test
	void pauseOfAFairnessKeyEndsWithItsRetryAndHoldsUpNoOtherKey() {
		TaskHandle<Integer> pausing = this.tasks
			.enqueue(TaskCall.of(ControlledTasks::pausing, this.label + "429").withFairnessKey("a"));
		TaskHandle<String> same = this.tasks.enqueue(this.plain.withFairnessKey("a"));
		TaskHandle<String> other = this.tasks.enqueue(this.plain.withFairnessKey("b"));
		this.tester.runUntilIdle();
		assertThat(other.state()).isEqualTo(TaskState.SUCCESS);

		assertAfter(HOUR, same, TaskState.SUCCESS);
		assertThat(pausing.get(Duration.ZERO)).isOne();
	}

	@Test
	void taskWithoutAKeyPausesNothing() {
		TaskHandle<Integer> pausing = this.tasks.enqueue(TaskCall.of(ControlledTasks::pausing, this.label + "429"));
		TaskHandle<String> next = this.tasks.enqueue(this.plain);
		this.tester.runUntilIdle();

		assertThat(List.of(pausing.state(), next.state())).containsExactly(TaskState.RETRY, TaskState.SUCCESS);
	}

	@Test
	void movedSleepEndsAtItsNewTimeAndTheNextKeepsItsLength() {
		TaskHandle<?> task = this.tasks.enqueue(TaskCall.of(ControlledTasks::sleeping, this.label));
		this.tester.runUntilIdle();

		assertThat(task.reschedule(this.tester.clock().instant().plus(HOUR.multipliedBy(5)))).isTrue();

		assertAfter(HOUR.multipliedBy(6), task, TaskState.SUCCESS);
		assertThat(this.log.events(task)).containsExactly("Suspended", "Rescheduled", "Suspended", "Succeeded");
	}

	@Test
	void timeThatIsTooFarAheadIsRefused() {
		TaskHandle<String> task = this.tasks.enqueue(this.plain.withDelay(HOUR));

		assertThatIllegalArgumentException().isThrownBy(() -> task.reschedule(Instant.MAX))
			.withMessageContaining("100 years");
		assertAfter(HOUR, task, TaskState.SUCCESS);
	}

	@Test
	void unitTestSeesASnoozeAndThePauseOfAKey() {
		TestTaskContext snoozed = new TestTaskContext().withRetries(3, 3);
		snoozed.run(() -> this.log.snoozing(snoozed, this.label + "snooze", 1, MINUTE));
		TestTaskContext paused = new TestTaskContext();
		paused.run(() -> this.log.pausing(paused, this.label + "429"));

		assertThat(snoozed.snoozeDelay()).contains(MINUTE);
		assertThat(snoozed.isRetried()).isFalse();
		assertThat(List.of(snoozed.retryDelay(), snoozed.failure(), paused.snoozeDelay(), paused.limitPause()))
			.allMatch(Optional::isEmpty);
		assertThat(List.of(paused.keyPause(), paused.retryDelay())).containsOnly(Optional.of(HOUR));
	}

	@Configuration(proxyBeanMethods = false)
	@Import({ ControlledTasks.class, SimpleMeterRegistry.class })
	@ImportAutoConfiguration(ChicoryActuatorAutoConfiguration.class)
	static class Application {

	}

}
