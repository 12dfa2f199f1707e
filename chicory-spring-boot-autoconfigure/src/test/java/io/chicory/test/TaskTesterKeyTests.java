package io.chicory.test;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;

import io.chicory.ChicoryTask;
import io.chicory.EnqueueInterceptor;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskContext;
import io.chicory.TaskSchedules;
import io.chicory.admin.TaskAdmin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.tuple;

/**
 * Tests which keys children and a schedule's runs get, and how the test kit shows keys
 * and the work of an {@link EnqueueInterceptor}.
 */
@SpringBootTest(classes = { TaskTesterKeyTests.Family.class, TaskTesterKeyTests.Counting.class },
		properties = { "chicory.limits.crm.concurrency=2", "chicory.tasks[remote].limit=crm" })
@AutoConfigureTaskTester
class TaskTesterKeyTests {

	private final TaskClient tasks;

	private final TaskTester tester;

	@Autowired
	TaskTesterKeyTests(TaskClient tasks, TaskTester tester) {
		this.tasks = tasks;
		this.tester = tester;
	}

	@Test
	void onlyChildrenInheritTheFairnessKeyAndOnlyIfTheyAreGivenNoOther() {
		this.tasks.enqueue(TaskCall.of(Family::parent).withFairnessKey("acme"));
		this.tester.runUntilIdle();
		assertThat(this.tester.enqueued(Family::note))
			.extracting((task) -> task.arguments().get(0), EnqueuedTask::fairnessKey)
			.containsExactlyInAnyOrder(tuple("enqueued", null), tuple("child", "acme"), tuple("own", "own"),
					tuple("intercepted", "after-acme"), tuple("grandchild", "acme"));
	}

	@Test
	void limitKeyIsNotPassedOn() {
		this.tasks.enqueue(TaskCall.of(Family::limited).withLimitKey("acme"));
		this.tester.runUntilIdle();
		assertThat(this.tester.enqueued()).extracting(EnqueuedTask::limitKey, EnqueuedTask::fairnessKey)
			.containsExactly(tuple("acme", null), tuple(null, null));
	}

	@Test
	void scheduledAndTriggeredRunsKeepTheirFairnessKey(@Autowired TaskSchedules schedules) {
		schedules.every("fair", Duration.ofHours(1), TaskCall.of(Family::note, "run").withFairnessKey("acme"));
		schedules.trigger("fair");
		this.tester.advance(Duration.ofHours(2));
		assertThat(this.tester.enqueued()).extracting(EnqueuedTask::fairnessKey)
			.containsExactly("acme", "acme", "acme");
	}

	@Test
	void assertionComparesTheFairnessKeyAndIsNotItselfIntercepted(@Autowired Counting counting) {
		TaskCall<Void> call = TaskCall.of(Family::note, "plain");
		this.tasks.enqueue(call.withFairnessKey("acme"));
		int seen = counting.calls.get();
		assertThat(this.tester.assertEnqueued(call).headers()).containsEntry("number", Integer.toString(seen));
		this.tester.assertEnqueued(call.withFairnessKey("acme"));
		assertThatExceptionOfType(AssertionError.class)
			.isThrownBy(() -> this.tester.assertEnqueued(call.withFairnessKey("other")))
			.withMessageContaining("differs in fairness key");
		assertThat(counting.calls).hasValue(seen);
	}

	@Test
	void assertionComparesTheExpiry() {
		TaskCall<Void> call = TaskCall.of(Family::note, "plain");
		this.tasks.enqueue(call.withExpiry(Duration.ofMinutes(1)));
		assertThat(this.tester.assertEnqueued(call).expiry()).hasMinutes(1);
		assertThatExceptionOfType(AssertionError.class)
			.isThrownBy(() -> this.tester.assertEnqueued(call.withExpiry(Duration.ofMinutes(2))))
			.withMessageContaining("differs in expiry");
	}

	@Test
	void adminTellsTheLimitOfACallByReferenceOrByName(@Autowired TaskAdmin admin) {
		assertThat(List.of(TaskCall.of(Family::limited), TaskCall.named("Family.limited"), TaskCall.named("remote"),
				TaskCall.of(Family::parent), TaskCall.named("unknown")))
			.extracting((call) -> admin.taskInfo(call).limit())
			.containsExactly("crm", "crm", "crm", null, null);
	}

	static class Counting implements EnqueueInterceptor {

		private final AtomicInteger calls = new AtomicInteger();

		@Override
		public TaskCall<?> beforeEnqueue(TaskCall<?> call) {
			TaskCall<?> numbered = call.withHeader("number", Integer.toString(this.calls.incrementAndGet()));
			return call.arguments().contains("intercepted")
					? numbered.withFairnessKey("after-" + call.options().fairnessKey()) : numbered;
		}

	}

	record Family(TaskClient tasks) {

		@ChicoryTask
		public void parent(TaskContext task) {
			task.step("enqueue", () -> this.tasks.enqueue(TaskCall.of(Family::note, "enqueued")));
			task.callAll("children",
					List.of(TaskCall.of(Family::note, "child"), TaskCall.of(Family::note, "own").withFairnessKey("own"),
							TaskCall.of(Family::note, "intercepted"), TaskCall.of(Family::limited)));
		}

		@ChicoryTask(limit = "crm")
		public void limited(TaskContext task) {
			task.call("child", TaskCall.of(Family::note, "grandchild"));
		}

		@ChicoryTask
		public void note(String text) {
		}

	}

}
