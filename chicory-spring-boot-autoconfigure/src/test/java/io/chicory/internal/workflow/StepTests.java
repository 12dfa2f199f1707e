package io.chicory.internal.workflow;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.util.Assert;

import io.chicory.Approval;
import io.chicory.ApprovalRequest;
import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.TaskUpdate;
import io.chicory.admin.PendingApproval;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** Runs one workflow that uses every kind of step, wait and update, on both brokers. */
@ParameterizedClass
@ValueSource(strings = { "redis", "memory" })
class StepTests {

	@AutoClose
	private final Apps apps = new Apps();

	private final App app;

	StepTests(String broker) {
		this.app = this.apps.with(Orders.class, BasicTasks.class)
			.set("chicory.broker.type=" + broker, "chicory.worker.concurrency=1")
			.start();
	}

	@Test
	void workflowOfEveryKindOfWaitDoesEachStepOnce() {
		TaskHandle<String> handle = this.app.enqueue(TaskCall.of(Orders::fulfil));
		List<Object> outputs = new CopyOnWriteArrayList<>();
		CompletableFuture<Void> subscription = handle
			.subscribe((update) -> outputs.add((update instanceof TaskUpdate.Output output) ? output.value() : update));
		assertThat(handle.signal("address", "Main Street")).isTrue();
		PendingApproval pending = await().until(() -> this.app.admin().approvals(null, 9), (list) -> !list.isEmpty())
			.get(0);
		assertThat(pending).extracting(PendingApproval::taskId, PendingApproval::name, PendingApproval::description)
			.containsExactly(handle.id(), "ship", "Ship it?");
		await().until(() -> handle.state() == TaskState.WAITING);
		assertThat(handle.approve("ship", "first", "fine")).isTrue();
		assertThat(handle.get(TestTimeout.WAIT)).isEqualTo("receipt [a, b] Main Street true, retries 1");
		assertThat(this.app.bean(Orders.class).charges).hasValue(1);
		assertThat(this.app.bean(BasicTasks.class).done).containsExactly("a", "b");
		assertThat(subscription).succeedsWithin(TestTimeout.WAIT);
		assertThat(outputs).containsExactly("begun", "packed", new TaskUpdate.Progress(3, 1, "shipped"));
	}

	static class Orders {

		final AtomicInteger charges = new AtomicInteger();

		@ChicoryTask
		String fulfil(TaskContext task) {
			task.emit("begun");
			String receipt = task.step("charge", String.class,
					() -> (this.charges.incrementAndGet() == 1) ? "receipt" : "again");
			Assert.state(task.retries() > 0, "The first attempt fails");
			task.sleep("settle", Duration.ofMillis(20));
			List<String> parts = task.callAll("pack",
					List.of(TaskCall.of(BasicTasks::echo, "a"), TaskCall.of(BasicTasks::echo, "b")));
			task.emit("packed");
			String address = task.awaitSignal("address", String.class, Duration.ofHours(1)).orElseThrow();
			Approval approval = task.awaitApproval("ship", ApprovalRequest.of("Ship it?", Duration.ofHours(1)));
			task.progress(1, "shipped");
			return receipt + " " + parts + " " + address + " " + approval.isApproved() + ", retries " + task.retries();
		}

	}

}
