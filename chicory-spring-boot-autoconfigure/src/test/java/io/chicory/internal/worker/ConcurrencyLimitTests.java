package io.chicory.internal.worker;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

import io.chicory.ChicoryTask;
import io.chicory.Priority;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.admin.DeadLetter;
import io.chicory.admin.QueueInfo;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.ExecutionLog;
import io.chicory.testing.ForkedJvm;
import io.chicory.testing.TaskLatch;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;
import io.chicory.testing.TestWorkers;

import static org.assertj.core.api.Assertions.assertThat;

/** Checks that concurrency limits and their ordering hold across workers and crashes. */
class ConcurrencyLimitTests {

	private static final String SERIAL = "chicory.limits.tenant.concurrency=1";

	@AutoClose
	private final Apps apps = new Apps();

	private final Tenants tenants = new Tenants();

	private static TaskCall<Void> note(String key, int number, int failures) {
		return TaskCall.of(Tenants::note, key, number, failures).withLimitKey(key);
	}

	private static void awaitAll(List<TaskHandle<Void>> handles) {
		handles.forEach((handle) -> handle.get(TestTimeout.WAIT));
	}

	@ParameterizedTest
	@EnumSource
	void eachKeyHasItsPermitsAndThrottledTasksHoldNoSlot(TestWorkers fleet) {
		App app = fleet.start(this.apps, this.tenants, "chicory.limits.tenant.concurrency=2");
		TaskCall<Void> hold = TaskCall.of(Tenants::hold);
		List<TaskHandle<Void>> handles = app.tasks()
			.enqueueAll(Stream.of(hold, hold.withLimitKey("a"), hold.withLimitKey("a b*{é}"))
				.flatMap((call) -> Collections.nCopies(20, call).stream())
				.toList());
		this.tenants.latch.awaitCallers(6);
		app.run(note("idle", 1, 0));
		assertThat(app.admin().queue("default")).extracting(QueueInfo::running, QueueInfo::throttled)
			.containsExactly(6L, 54L);
		assertThat(this.tenants.latch.callers()).isEqualTo(6);
		this.tenants.latch.open();
		awaitAll(handles);
		TestWorkers.awaitNothingLeft(this.apps);
	}

	@ParameterizedTest
	@EnumSource
	void oneAtATimeKeepsEachKeysOrderThroughRetries(TestWorkers fleet) {
		App app = fleet.start(this.apps, this.tenants, SERIAL);
		List<String> keys = List.of("a", "b", "c", "d");
		awaitAll(app.tasks()
			.enqueueAll(IntStream.range(0, 20)
				.boxed()
				.flatMap((i) -> keys.stream().map((key) -> note(key, i, i % 3)))
				.toList()));
		List<Integer> attempts = IntStream.range(0, 20)
			.boxed()
			.flatMap((i) -> Collections.nCopies(i % 3 + 1, i).stream())
			.toList();
		assertThat(keys).allSatisfy((key) -> assertThat(this.tenants.noted.get(key)).isEqualTo(attempts));
		TestWorkers.awaitNothingLeft(this.apps);
	}

	@ParameterizedTest
	@EnumSource
	void cancellingFreesThePermitForTheMostUrgentTask(TestWorkers fleet) {
		App app = fleet.start(this.apps, this.tenants, SERIAL);
		TaskHandle<Void> running = app.enqueue(TaskCall.of(Tenants::hold).withLimitKey("a"));
		this.tenants.latch.awaitCallers(1);
		List<TaskHandle<Void>> handles = app.tasks()
			.enqueueAll(List.of(note("a", 4, 0).withPriority(Priority.LOW), note("a", 2, 0), note("a", 3, 0),
					note("a", 1, 0).withPriority(Priority.HIGH)));
		assertThat(running.cancel()).isTrue();
		awaitAll(handles);
		assertThat(this.tenants.noted.get("a")).containsExactly(1, 2, 3, 4);
		this.tenants.latch.awaitInterrupts(1);
		TestWorkers.awaitNothingLeft(this.apps);
	}

	@Test
	void taskThatAShutdownInterruptsKeepsItsTurn() {
		App first = crashingWorker().set("chicory.worker.shutdown-timeout=10ms").start();
		ExecutionLog executionLog = crashingWorker().producerOnly().start().bean(ExecutionLog.class);
		first.tasks().enqueueAll(steps("hang", "b", "c"));
		executionLog.awaitLine("hang");
		crashingWorker().start();
		first.close();
		executionLog.awaitLine("c");
		assertThat(executionLog.lines()).containsExactly("hang", "hang", "b", "c");
		TestWorkers.awaitNothingLeft(this.apps);
	}

	@Test
	void killedWorkersTaskKeepsItsTurn() {
		ForkedJvm first = crashingWorker().fork();
		App producer = crashingWorker().producerOnly().start();
		ExecutionLog executionLog = producer.bean(ExecutionLog.class);
		producer.tasks().enqueueAll(steps("a", "hang", "c"));
		executionLog.awaitLine("hang");
		first.kill();
		crashingWorker().start();
		crashingWorker().start();
		executionLog.awaitLine("c");
		assertThat(executionLog.lines()).containsExactly("a", "hang", "hang", "c");
		TestWorkers.awaitNothingLeft(this.apps);
	}

	@Test
	void taskThatKillsItsJvmReachesMaxDeliveriesAndFreesItsKey() {
		App producer = crashingWorker().producerOnly().start();
		List<TaskHandle<Void>> handles = producer.tasks().enqueueAll(steps("halt", "next"));
		for (int crash = 0; crash < 2; crash++) {
			assertThat(crashingWorker().set("chicory.worker.max-deliveries=2").fork().awaitExit())
				.isEqualTo(CrashingTasks.HALTED);
		}
		crashingWorker().set("chicory.worker.max-deliveries=2").fork();
		handles.get(1).get(TestTimeout.WAIT);
		DeadLetter deadLetter = producer.awaitDeadLetters(1).get(0);
		assertThat(deadLetter.errorMessage()).contains("each of 2 deliveries");
		producer.admin().deleteDeadLetter("default", deadLetter.id());
		assertThat(producer.bean(ExecutionLog.class).lines()).containsExactly("halt", "halt", "next");
		TestWorkers.awaitNothingLeft(this.apps);
	}

	@Test
	void permitComesBackThoughRedisForgetsTheGroup() {
		App app = crashingWorker().start();
		ExecutionLog executionLog = app.bean(ExecutionLog.class);
		app.tasks().enqueueAll(steps("hang", "b"));
		executionLog.awaitLine("hang");
		assertThat(TestRedis.shared()
			.commands()
			.xgroupDestroy(this.apps.key("stream:default:admitted"), "chicory-workers")).isTrue();
		executionLog.awaitLine("b");
		assertThat(executionLog.lines()).containsExactly("hang", "hang", "b");
		TestWorkers.awaitNothingLeft(this.apps);
	}

	@Test
	void backlogDrainsUnderTheLastKnownLimitOnceThatIsRemoved() {
		App producer = this.apps.with().set(SERIAL, "chicory.tasks[hold].limit=tenant").start();
		producer.tasks().enqueueAll(Collections.nCopies(3, TaskCall.named("hold")));
		TaskLatch latch = this.apps.start(BasicTasks.class).bean(BasicTasks.class).latch;
		latch.awaitCallers(1);
		producer.run(TaskCall.named("echo", "free"));
		assertThat(producer.admin().queue("default").throttled()).isEqualTo(2);
		latch.open();
		latch.awaitCallers(3);
		TestWorkers.awaitNothingLeft(this.apps);
	}

	private Apps.Builder crashingWorker() {
		return this.apps.with(ExecutionLog.class, CrashingTasks.class).lease(Duration.ofSeconds(2)).set(SERIAL);
	}

	private static List<TaskCall<Void>> steps(String... names) {
		return Stream.of(names).map((name) -> TaskCall.of(CrashingTasks::step, name)).toList();
	}

	static class Tenants {

		final TaskLatch latch = new TaskLatch();

		final Map<String, List<Integer>> noted = new ConcurrentHashMap<>();

		@ChicoryTask(limit = "tenant")
		void hold() throws InterruptedException {
			this.latch.awaitOpen();
		}

		@ChicoryTask(limit = "tenant")
		void note(TaskContext task, String key, int number, int failures) {
			this.noted.computeIfAbsent(key, (absent) -> new CopyOnWriteArrayList<>()).add(number);
			if (task.retries() < failures) {
				throw new IllegalStateException();
			}
		}

	}

	record CrashingTasks(ExecutionLog executionLog) {

		static final int HALTED = 77;

		@ChicoryTask(limit = "tenant")
		void step(String name) throws InterruptedException {
			if (this.executionLog.add(name) == 1 && name.equals("hang")) {
				new TaskLatch().awaitOpen();
			}
			if (name.equals("halt")) {
				Runtime.getRuntime().halt(HALTED);
			}
		}

	}

}
