package io.chicory.internal.admin;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.function.LongConsumer;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskExpiredException;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.admin.QueueInfo;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskQuery;
import io.chicory.admin.TaskSummary;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TaskLatch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

/**
 * Tests how {@link TaskAdmin} finds, shows and changes tasks by their limit keys and
 * fairness keys, on both brokers and with encryption.
 */
@ParameterizedClass
@ValueSource(strings = { "chicory.broker.type=redis", "chicory.broker.type=memory",
		"chicory.encryption.keys=AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAE=" })
class KeyQueryTests {

	private static final LongConsumer IGNORE_PROGRESS = (count) -> {
	};

	private static final int SLOTS = 2;

	// JSON escapes the quotes, so the stored message does not have this text.
	private static final String QUOTED = "\"é\"";

	private static final TaskQuery ALL = TaskQuery.all();

	@AutoClose
	private final Apps apps = new Apps();

	private final App app;

	private final TaskAdmin admin;

	KeyQueryTests(String store) {
		this.app = this.apps.with(Jobs.class)
			.set(store, "chicory.limits.serial.concurrency=1", "chicory.retry.max-retries=0",
					"chicory.worker.concurrency=" + SLOTS, "chicory.worker.prefetch=0")
			.start();
		this.admin = this.app.admin();
	}

	@Test
	void searchMatchesAWholeKeyOfOneKindAndOnlyALimitThrottles() {
		this.app.enqueue(TaskCall.of(Jobs::limited).withLimitKey("acme").withId("running"));
		this.app.enqueue(TaskCall.of(Jobs::hold).withFairnessKey("acme-2"));
		this.app.bean(Jobs.class).latch.awaitCallers(SLOTS);
		this.app.enqueue(TaskCall.of(Jobs::limited).withLimitKey("acme").withFairnessKey(QUOTED).withId("throttled"));
		this.app.enqueue(TaskCall.of(Jobs::hold).withFairnessKey("acme").withId("turn"));
		this.app
			.enqueue(TaskCall.of(Jobs::hold).withFairnessKey("acme").withDelay(Duration.ofHours(1)).withId("delayed"));
		this.app.enqueue(TaskCall.of(Jobs::hold).withId("acme"));

		assertThat(search(ALL.withLimitKey("acme")))
			.extracting(TaskSummary::id, TaskSummary::throttled, TaskSummary::fairnessKey)
			.containsExactly(tuple("running", false, null), tuple("throttled", true, QUOTED));
		assertThat(search(ALL.withFairnessKey("acme")))
			.extracting(TaskSummary::id, TaskSummary::throttled, TaskSummary::limitKey)
			.containsExactly(tuple("turn", false, null), tuple("delayed", false, null));
		assertThat(search(ALL.withFairnessKey(QUOTED).withLimitKey("acme"))).extracting(TaskSummary::id)
			.containsExactly("throttled");
		assertThat(search(ALL.withLimitKey(""))).isEmpty();
		assertThat(summary("turn")).extracting(TaskSummary::state, TaskSummary::throttled, TaskSummary::fairnessKey)
			.containsExactly(TaskState.PENDING, false, "acme");
		this.app.bean(Jobs.class).latch.open();
	}

	private List<TaskSummary> search(TaskQuery query) {
		return this.admin.tasks(query, null, 100).tasks();
	}

	private TaskSummary summary(String id) {
		return this.admin.task(id).orElseThrow().summary();
	}

	@Test
	void cancellingAKeyMissesNoTaskThatCouldTakeAFreedSlot() {
		this.app.tasks().enqueueAll(Collections.nCopies(300, TaskCall.of(Jobs::hold).withFairnessKey("gone")));
		this.app.bean(Jobs.class).latch.awaitCallers(SLOTS);
		this.app
			.enqueue(TaskCall.of(Jobs::hold).withFairnessKey("stays").withDelay(Duration.ofHours(1)).withId("stays"));
		// After each batch, the worker is given the time to fill its slots.
		assertThat(this.admin.cancelTasks(ALL.withFairnessKey("gone"), (count) -> await().until(() -> {
			QueueInfo queue = this.admin.queue("default");
			return queue.running() == SLOTS || queue.ready() == 0;
		}))).isEqualTo(300);
		assertThat(search(ALL)).extracting(TaskSummary::id).containsExactly("stays");
	}

	@Test
	void cancellingAKeyCancelsItsWorkflowsWithoutResumingThem() {
		this.admin.pauseQueue("children");
		List<TaskHandle<Void>> parents = this.app.tasks()
			.enqueueAll(Collections.nCopies(5, TaskCall.of(Jobs::parent).withFairnessKey("gone")));
		await().until(() -> this.admin.queue("default").waiting() == 5);

		// After each batch, the worker is given the time to run what has been resumed.
		this.admin.cancelTasks(ALL.withFairnessKey("gone"), (count) -> await().until(() -> {
			QueueInfo queue = this.admin.queue("default");
			return queue.ready() + queue.running() == 0 && queue.waiting() <= this.admin.queue("children").ready();
		}));

		assertThat(parents).extracting(TaskHandle::state).containsOnly(TaskState.CANCELLED);
		assertThat(search(ALL)).isEmpty();
	}

	@Test
	void missingKeyIsRefusedAndDoesNotSelectEveryTask() {
		assertThatIllegalArgumentException().isThrownBy(() -> ALL.withFairnessKey(null))
			.withMessageContaining("fairnessKey");
		assertThatIllegalArgumentException().isThrownBy(() -> ALL.withLimitKey(null)).withMessageContaining("limitKey");
	}

	@Test
	void deadLettersAreReplayedAndDeletedByKey() {
		this.app.failureOf(TaskCall.of(Jobs::fail).withLimitKey("a").withFairnessKey("b").withId("one"));
		this.app.failureOf(TaskCall.of(Jobs::fail).withLimitKey("b").withFairnessKey("a").withId("two"));
		this.app.failureOf(TaskCall.of(Jobs::fail).withId("three"));
		this.app.worker().stop();
		assertThat(this.admin.replayDeadLetters(ALL.withLimitKey("a"), true, IGNORE_PROGRESS)).isOne();
		assertThat(this.admin.deleteDeadLetters(ALL.withFairnessKey("a"), IGNORE_PROGRESS)).isOne();
		assertThat(search(ALL)).extracting(TaskSummary::id, TaskSummary::state, TaskSummary::limitKey)
			.containsExactly(tuple("one", TaskState.PENDING, "a"), tuple("three", TaskState.DEAD_LETTERED, null));
	}

	@Test
	void summaryHasTheExpiryAndThenTheReasonForTheCancellation() {
		this.admin.pauseQueue("default");
		this.app.enqueue(TaskCall.of(Jobs::hold).withExpiry(Duration.ofHours(1)).withId("patient"));
		TaskHandle<Void> late = this.app.enqueue(TaskCall.of(Jobs::hold).withExpiry(Duration.ofMillis(1)));
		assertThat(summary("patient").expiry()).hasHours(1);
		this.admin.handle("patient").cancel();
		this.admin.resumeQueue("default");
		await().until(() -> late.state() == TaskState.CANCELLED);
		assertThat(summary(late.id()).errorType()).isEqualTo(TaskExpiredException.class.getName());
		assertThat(summary("patient").errorType()).isNull();
	}

	static class Jobs {

		final TaskLatch latch = new TaskLatch();

		@ChicoryTask
		void hold() throws InterruptedException {
			this.latch.awaitOpen();
		}

		@ChicoryTask(limit = "serial")
		void limited() throws InterruptedException {
			this.latch.awaitOpen();
		}

		@ChicoryTask
		void parent(TaskContext task) {
			task.call("child", TaskCall.of(Jobs::hold).withQueue("children"));
		}

		@ChicoryTask(limit = "serial")
		void fail() {
			throw new IllegalStateException();
		}

	}

}
