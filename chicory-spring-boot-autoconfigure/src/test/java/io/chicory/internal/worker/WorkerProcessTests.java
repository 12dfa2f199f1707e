package io.chicory.internal.worker;

import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

import org.apache.commons.logging.LogFactory;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import org.springframework.boot.CommandLineRunner;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.EventListener;

import io.chicory.ChicoryTask;
import io.chicory.DeliveryMode;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskContext;
import io.chicory.TaskFailedException;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.admin.WorkerInfo;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.ExecutionLog;
import io.chicory.testing.ForkedJvm;
import io.chicory.testing.TaskLatch;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

/**
 * Checks what happens to tasks when a worker's JVM is killed, frozen or told to stop.
 */
class WorkerProcessTests {

	private static final Duration LEASE = Duration.ofSeconds(2);

	@AutoClose
	private final Apps apps = new Apps();

	private final App producer = this.apps.start(ExecutionLog.class);

	private final ExecutionLog executionLog = this.producer.bean(ExecutionLog.class);

	private Apps.Builder worker() {
		return this.apps.with(ExecutionLog.class, CrashingTasks.class).lease(LEASE);
	}

	@Test
	void anotherWorkerFinishesTheTaskOfOneThatIsKilled() {
		ForkedJvm first = worker().fork();
		TaskHandle<String> repeated = this.producer.enqueue(TaskCall.of(CrashingTasks::hangTheFirstTime, "a"));
		TaskHandle<Void> once = this.producer.enqueue(TaskCall.of(CrashingTasks::hangAtMostOnce));
		this.executionLog.awaitLine("a");
		this.executionLog.awaitLine("once");
		first.kill();
		worker().start();
		assertThat(repeated.get(TestTimeout.WAIT)).isEqualTo("run 2, retries 0");
		assertThatExceptionOfType(TaskFailedException.class).isThrownBy(() -> once.get(TestTimeout.WAIT))
			.withMessageContaining("at-most-once task is not started again");
		assertThat(this.executionLog.count("once")).isOne();
	}

	@Test
	void atMostOnceTaskThatWasFetchedButNotStartedSurvivesAKill() {
		this.producer.enqueue(TaskCall.of(CrashingTasks::hangTheFirstTime, "a"));
		TaskHandle<String> held = this.producer.enqueue(TaskCall.of(CrashingTasks::quickAtMostOnce));
		ForkedJvm first = worker().set("chicory.worker.concurrency=1", "chicory.worker.prefetch=1").fork();
		this.executionLog.awaitLine("a");
		await().until(() -> this.producer.admin().queue("default").running() == 2);
		first.kill();
		worker().start();
		assertThat(held.get(TestTimeout.WAIT)).isEqualTo("run 1");
	}

	@Test
	void frozenWorkerIsInterruptedAndItsOutcomeIsRefused() throws IOException {
		ForkedJvm frozen = worker().fork();
		TaskHandle<String> handle = this.producer.enqueue(TaskCall.of(CrashingTasks::hangTheFirstTime, "a"));
		// The execution log would show its line while the task is still calling Redis.
		frozen.awaitOutput("a hangs");
		frozen.freeze();
		worker().start();
		assertThat(handle.get(TestTimeout.WAIT)).isEqualTo("run 2, retries 0");
		frozen.thaw();
		this.executionLog.awaitLine("interrupted a");
		frozen.terminate();
		frozen.awaitExit();
		assertThat(handle.get(TestTimeout.WAIT)).isEqualTo("run 2, retries 0");
	}

	@Test
	void taskThatKillsItsJvmIsDeadLetteredAndThoseBesideItFinish() {
		List<TaskHandle<String>> healthy = this.producer.tasks()
			.enqueueAll(Stream.of("a", "b").map((name) -> TaskCall.of(CrashingTasks::hangTheFirstTime, name)).toList());
		TaskHandle<Void> poison = this.producer.enqueue(TaskCall.of(CrashingTasks::halt));
		for (int crash = 0; crash < 2; crash++) {
			assertThat(worker().set("chicory.worker.max-deliveries=2").fork().awaitExit())
				.isEqualTo(CrashingTasks.HALTED);
		}
		worker().set("chicory.worker.max-deliveries=2").fork();
		assertThatExceptionOfType(TaskFailedException.class).isThrownBy(() -> poison.get(TestTimeout.WAIT))
			.withMessageContaining("crashed");
		assertThat(healthy)
			.allSatisfy((handle) -> assertThat(handle.get(TestTimeout.WAIT)).isEqualTo("run 2, retries 0"));
		assertThat(this.executionLog.count("halt")).isEqualTo(2);
	}

	@Test
	void sigtermLetsARunningTaskFinishAndEnqueue() {
		ForkedJvm worker = worker().set("chicory.worker.shutdown-timeout=30s").fork();
		TaskHandle<String> handle = this.producer.enqueue(TaskCall.of(CrashingTasks::enqueueWhileClosing));
		this.executionLog.awaitLine("waiting");
		worker.terminate();
		worker.awaitExit();
		assertThat(this.producer.tasks().handle(handle.get(Duration.ZERO), String.class).state())
			.isEqualTo(TaskState.PENDING);
		assertThat(this.producer.admin().workers()).extracting(WorkerInfo::running, WorkerInfo::tasksProcessed)
			.containsExactly(tuple(false, 1L));
	}

	@Test
	void workerOnlyApplicationStaysAliveAndKeepsToItsConcurrency() {
		ForkedJvm worker = worker().set("spring.threads.virtual.enabled=true", "chicory.worker.concurrency=8").fork();
		worker.awaitOutput("Started ");
		List<TaskHandle<Integer>> handles = this.producer.tasks()
			.enqueueAll(Collections.nCopies(10_000, TaskCall.of(CrashingTasks::maxAtOnce)));
		await().until(() -> this.producer.admin().queue("default"), (queue) -> queue.ready() + queue.running() == 0);
		assertThat(handles.get(handles.size() - 1).get(TestTimeout.WAIT)).isBetween(2, 8);
		assertThat(this.producer.run(TaskCall.of(CrashingTasks::describeThread)))
			.startsWith((Runtime.version().feature() >= 21) ? "VirtualThread" : "Thread");
		assertThat(worker.isAlive()).isTrue();
	}

	@Test
	void producerOnlyApplicationExitsByItself() {
		worker().start();
		assertThat(this.apps.with(ExecutionLog.class, Command.class)
			.set("spring.threads.virtual.enabled=true")
			.fork()
			.awaitExit()).isZero();
		assertThat(this.executionLog.lines()).contains("got run 1");
	}

	static class CrashingTasks {

		static final int HALTED = 77;

		private final CountDownLatch closing = new CountDownLatch(1);

		private final AtomicInteger running = new AtomicInteger();

		private final AtomicInteger maxRunning = new AtomicInteger();

		private final ExecutionLog executionLog;

		private final TaskClient tasks;

		CrashingTasks(ExecutionLog executionLog, TaskClient tasks) {
			this.executionLog = executionLog;
			this.tasks = tasks;
		}

		@ChicoryTask
		String hangTheFirstTime(TaskContext task, String name) {
			int run = this.executionLog.add(name);
			if (run == 1) {
				LogFactory.getLog(CrashingTasks.class).info(name + " hangs");
				if (catchThrowable(() -> new TaskLatch().awaitOpen()) instanceof InterruptedException) {
					this.executionLog.add("interrupted " + name);
				}
			}
			return "run " + run + ", retries " + task.retries();
		}

		@ChicoryTask(delivery = DeliveryMode.AT_MOST_ONCE)
		void hangAtMostOnce() throws InterruptedException {
			this.executionLog.add("once");
			new TaskLatch().awaitOpen();
		}

		@ChicoryTask(delivery = DeliveryMode.AT_MOST_ONCE)
		String quickAtMostOnce() {
			return "run " + this.executionLog.add("quick");
		}

		@ChicoryTask
		void halt() {
			this.executionLog.awaitLine("a");
			this.executionLog.awaitLine("b");
			this.executionLog.add("halt");
			Runtime.getRuntime().halt(HALTED);
		}

		@ChicoryTask
		String enqueueWhileClosing() throws InterruptedException {
			this.executionLog.add("waiting");
			this.closing.await();
			this.executionLog.add("the application's Redis connection is still open");
			return this.tasks.enqueue(TaskCall.of(CrashingTasks::describeThread)).id();
		}

		@EventListener(ContextClosedEvent.class)
		void onClose() {
			this.closing.countDown();
		}

		@ChicoryTask
		int maxAtOnce() {
			this.maxRunning.accumulateAndGet(this.running.incrementAndGet(), Math::max);
			LockSupport.parkNanos(100_000);
			this.running.decrementAndGet();
			return this.maxRunning.get();
		}

		@ChicoryTask
		String describeThread() {
			return Thread.currentThread().toString();
		}

	}

	record Command(TaskClient tasks, ExecutionLog executionLog) implements CommandLineRunner {

		@Override
		public void run(String... args) {
			this.executionLog
				.add("got " + this.tasks.enqueue(TaskCall.of(CrashingTasks::quickAtMostOnce)).toFuture().join());
		}

	}

}
