package io.chicory.internal.workflow;

import java.time.Duration;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

/**
 * Runs a workflow test class on both brokers. The worker has a single slot, so a workflow
 * that kept its slot during a wait would block every other task.
 */
@ParameterizedClass
@ValueSource(strings = { "redis", "memory" })
abstract class WorkflowFixture {

	static final Duration LONG = Duration.ofHours(1);

	@AutoClose
	final Apps apps = new Apps();

	@Parameter
	String broker;

	App app;

	InlineWorkflows workflows;

	void start(String... properties) {
		this.app = this.apps.with(InlineWorkflows.class, BasicTasks.class)
			.set("chicory.broker.type=" + this.broker, "chicory.worker.concurrency=1")
			.set(properties)
			.start();
		this.workflows = this.app.bean(InlineWorkflows.class);
	}

	TaskHandle<Object> suspended(TaskCall<Object> call) {
		TaskHandle<Object> handle = this.app.enqueue(call);
		InlineWorkflows.awaitState(handle, TaskState.WAITING);
		return handle;
	}

	void replay(TaskHandle<?> handle) {
		InlineWorkflows.awaitState(handle, TaskState.DEAD_LETTERED);
		assertThat(this.app.admin().replayDeadLetter("default", handle.id(), true)).isTrue();
	}

	/** Expects a mistake to fail its task at once, whatever the task catches. */
	void assertRefused(String task, InlineWorkflows.Body body, String message) {
		int before = this.workflows.runs();
		assertThat(this.app
			.failureOf(this.workflows.as(task, (context) -> catchThrowable(() -> body.run(context)) != null)))
			.hasMessageContaining(message);
		assertThat(this.workflows.runs()).isEqualTo(before + 1);
	}

	static String signal(TaskContext task) {
		return task.awaitSignal("go", String.class, LONG).orElseThrow();
	}

}
