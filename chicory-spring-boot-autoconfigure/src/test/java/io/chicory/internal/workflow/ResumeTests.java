package io.chicory.internal.workflow;

import java.io.IOException;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;

import org.springframework.core.ParameterizedTypeReference;

import io.chicory.RetryPolicy;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskFailedException;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.TaskLatch;
import io.chicory.testing.TestTimeout;
import io.chicory.testing.TestWorkers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/** Checks that a workflow resumes from its journal after a wait, a retry or a replay. */
class ResumeTests extends WorkflowFixture {

	private final List<String> done = new CopyOnWriteArrayList<>();

	private void step(TaskContext task, String name) {
		task.step(name, () -> this.done.add(name));
	}

	@Test
	void finishedStepsAreSkippedOnRetryAndOnReplayFromTheDeadLetters() {
		start("chicory.retry.max-retries=1");
		TaskHandle<Object> handle = this.app.enqueue(this.workflows.of((task) -> {
			step(task, "charge");
			return task.step("ship", Integer.class, () -> {
				this.done.add("ship");
				if (this.workflows.runs() < 3) {
					throw new IOException("No van");
				}
				return this.workflows.runs();
			});
		}));
		assertThatExceptionOfType(TaskFailedException.class).isThrownBy(() -> handle.get(TestTimeout.WAIT))
			.withMessageEndingWith("java.io.IOException: No van");
		replay(handle);
		assertThat(handle.get(TestTimeout.WAIT)).isEqualTo(3);
		assertThat(this.done).containsExactly("charge", "ship", "ship", "ship");
	}

	@Test
	void valuesComeBackExactly() {
		start();
		Map<UUID, List<BigDecimal>> prices = Map.of(UUID.randomUUID(), List.of(new BigDecimal("1.10")));
		assertThat(this.app.run(this.workflows.of((task) -> {
			Object stored = task.step("prices", new ParameterizedTypeReference<Map<UUID, List<BigDecimal>>>() {
			}, () -> prices);
			String nothing = task.step("nothing", String.class, () -> (this.workflows.runs() == 1) ? null : "again");
			long large = task.step("large", long.class, () -> Long.MAX_VALUE);
			task.sleep("nap", Duration.ofMillis(50));
			return stored.equals(prices) && nothing == null && large == Long.MAX_VALUE;
		}))).isEqualTo(true);
	}

	@Test
	void codeMayGainAndLoseStepsWhileATaskWaits() {
		start();
		AtomicReference<List<String>> steps = new AtomicReference<>(List.of("a", "b", "c"));
		TaskHandle<Object> handle = suspended(this.workflows.of((task) -> {
			steps.get().forEach((name) -> step(task, name));
			return signal(task);
		}));
		steps.set(List.of("new", "c", "a"));
		handle.signal("go", "on");
		assertThat(handle.get(TestTimeout.WAIT)).isEqualTo("on");
		assertThat(this.done).containsExactly("a", "b", "c", "new");
	}

	@Test
	void mistakesFailTheTaskWithoutRetries() {
		start("chicory.max-payload-size=1KB");
		assertRefused("flow",
				(task) -> Stream.of("a", "a").map((name) -> task.step(name, String.class, () -> "")).toList(),
				"uses the name 'a' twice in one run");
		assertRefused("flow", (task) -> task.step("a\nb", String.class, () -> ""), "none of them a control character");
		assertRefused("flow", (task) -> task.step("big", String.class, () -> "x".repeat(2_000)),
				"chicory.max-payload-size");
		assertRefused("flow",
				(task) -> IntStream.rangeClosed(0, 10_000).map((i) -> task.step("s" + i, int.class, () -> i)).sum(),
				"more than 10000 steps");
		assertRefused("flow", (task) -> task.callAll("all", Collections.nCopies(100_001, TaskCall.named("echo", "a"))),
				"more than 100000 children");
	}

	@Test
	void suspensionPassesCatchRunsFinallyAndSpendsNothing() {
		start("chicory.retry.max-retries=0");
		TaskHandle<Object> handle = suspended(this.workflows.of((task) -> {
			try {
				return signal(task) + ", retries " + task.retries();
			}
			catch (Exception ex) {
				return this.done.add("caught");
			}
			finally {
				this.done.add("finally");
				step(task, "release");
			}
		}));
		assertThat(this.app.run(TaskCall.of(BasicTasks::echo, "the slot is free"))).isEqualTo("the slot is free");
		handle.signal("go", "on");
		assertThat(handle.get(TestTimeout.WAIT)).isEqualTo("on, retries 0");
		assertThat(this.done).containsExactly("finally", "finally", "release");
	}

	@Test
	void swallowedSuspensionIsNeitherASuccessNorAFinishedStep() {
		start();
		InlineWorkflows.Body swallow = (task) -> {
			try {
				return signal(task);
			}
			catch (Throwable ex) {
				return "swallowed";
			}
		};
		for (InlineWorkflows.Body body : List.of(swallow,
				(task) -> task.step("outer", Object.class, () -> swallow.run(task)))) {
			TaskHandle<Object> handle = suspended(this.workflows.of(body));
			handle.signal("go", "on");
			assertThat(handle.get(TestTimeout.WAIT)).isEqualTo("on");
		}
	}

	@Test
	void timeoutCountsForEachRunAndNotForWaits() {
		start();
		// Loads the classes, which must not count against the timeout.
		this.app.run(this.workflows.of((task) -> task.step("warm", int.class, () -> 1)));
		TaskLatch latch = new TaskLatch();
		assertThat(this.app.run(this.workflows.of((task) -> {
			step(task, "first");
			task.sleep("longer than the timeout", Duration.ofMillis(1_100));
			task.step("hangs once", () -> {
				if (latch.callers() == 0) {
					latch.awaitOpen();
				}
			});
			return task.retries();
		}).withTimeout(Duration.ofSeconds(1)).withRetry(RetryPolicy.defaults().withDelay(Duration.ZERO)))).isEqualTo(1);
		assertThat(latch.interrupts()).isOne();
		assertThat(this.done).containsExactly("first");
	}

	@Test
	void atMostOnceAndAsynchronousTasksResume() {
		start();
		for (String kind : List.of("once", "stage")) {
			TaskHandle<Object> handle = suspended(this.workflows.as(kind, (task) -> {
				step(task, kind);
				return signal(task) + task.call("child", TaskCall.of(InlineWorkflows::square, 3L));
			}));
			handle.signal("go", "on");
			assertThat(handle.get(TestTimeout.WAIT)).isEqualTo("on9");
		}
		assertThat(this.done).containsExactly("once", "stage");
	}

	@Test
	void suspendedTaskReturnsItsPermit() {
		start("chicory.tasks[limited].limit=pair", "chicory.limits.pair.concurrency=2");
		List<TaskHandle<Object>> handles = Stream
			.generate(() -> suspended(this.workflows.as("limited", WorkflowFixture::signal)))
			.limit(3)
			.toList();
		handles.forEach((handle) -> handle.signal("go", "on"));
		assertThat(handles).allSatisfy((handle) -> assertThat(handle.get(TestTimeout.WAIT)).isEqualTo("on"));
		TestWorkers.awaitNothingLeft(this.apps);
	}

	@Test
	void orderedKeyWaitsForItsSuspendedTaskAndRefusesItAsAChild() {
		start("chicory.tasks[limited].limit=serial", "chicory.limits.serial.concurrency=1");
		TaskHandle<Object> first = suspended(this.workflows.as("limited", (task) -> {
			task.sleep("nap", Duration.ofMillis(20));
			task.call("child", this.workflows.as("limited", (child) -> this.done.add("child")).withLimitKey("another"));
			signal(task);
			return this.done.add("first");
		}));
		TaskHandle<Object> second = this.app.enqueue(this.workflows.as("limited", (task) -> this.done.add("second")));
		await().until(() -> this.done.contains("child") && first.state() == TaskState.WAITING);
		first.signal("go", "on");
		second.get(TestTimeout.WAIT);
		assertThat(this.done).containsExactly("child", "first", "second");
		assertRefused("limited", (task) -> task.call("child", this.workflows.as("limited", (child) -> 1)),
				"Give the child another limit key");
	}

}
