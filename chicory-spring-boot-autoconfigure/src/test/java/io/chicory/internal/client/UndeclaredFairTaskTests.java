package io.chicory.internal.client;

import java.util.Collections;
import java.util.List;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.internal.message.MessageCodec;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests that a fairness key does not let a call escape a limit which its producer does
 * not know.
 */
class UndeclaredFairTaskTests {

	private static final TaskCall<Object> UNDECLARED = TaskCall.named("sync");

	@AutoClose
	private final Apps apps = new Apps();

	private final App producer = this.apps.with(BasicTasks.class)
		.producerOnly()
		.set("chicory.tasks[configured].limit=known", "chicory.limits.known.concurrency=1")
		.start();

	@Test
	void onlyAFairCallOfATaskWhoseLimitIsUnknownIsKeptFromWorkersOfTheFirstFormat() {
		CallEncoder encoder = this.producer.bean(CallEncoder.class);
		assertThat(List.of(UNDECLARED.withFairnessKey("acme"), UNDECLARED,
				TaskCall.named("configured").withFairnessKey("acme"),
				TaskCall.of(BasicTasks::echo, "a").withFairnessKey("acme")))
			.extracting((call) -> MessageCodec.decode(encoder.encode(call).task().data()).version())
			.containsExactly(2, 1, 1, 1);
	}

	@Test
	void workerAppliesTheTasksLimit() {
		List<TaskHandle<Object>> handles = this.producer.tasks()
			.enqueueAll(Collections.nCopies(3, UNDECLARED.withFairnessKey("acme")));
		App worker = this.apps.with(Limited.class)
			.set("chicory.limits.crm.rate=1", "chicory.limits.crm.per=1h")
			.start();
		await().untilAsserted(() -> {
			assertThat(worker.admin().limitKey("crm", "").throttled()).isEqualTo(2);
			assertThat(handles).extracting(TaskHandle::state).containsOnlyOnce(TaskState.SUCCESS);
		});
	}

	static class Limited {

		@ChicoryTask(name = "sync", limit = "crm")
		public void sync() {
		}

	}

}
