package io.chicory.internal.admin;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.util.Assert;

import io.chicory.ApprovalRequest;
import io.chicory.ChicoryTask;
import io.chicory.RetryPolicy;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.admin.Activity;
import io.chicory.admin.DeadLetterGroup;
import io.chicory.admin.LimitInfo;
import io.chicory.admin.QueueInfo;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskDetails;
import io.chicory.admin.TaskDetails.Step.Kind;
import io.chicory.admin.TaskPage;
import io.chicory.admin.TaskQuery;
import io.chicory.admin.TaskSummary;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.TaskLatch;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

/**
 * Tests the searches, task details and bulk actions of {@link TaskAdmin} on both brokers.
 */
@ParameterizedClass
@ValueSource(strings = { "redis", "memory" })
class TaskAdminTests {

	private static final LongConsumer IGNORE_PROGRESS = (count) -> {
	};

	private static final Duration LATER = Duration.ofHours(1);

	@AutoClose
	private final Apps apps = new Apps();

	private final App app;

	private final TaskAdmin admin;

	TaskAdminTests(String broker) {
		this.app = this.apps.with(BasicTasks.class, Cases.class)
			.set("chicory.broker.type=" + broker, "chicory.limits.serial.concurrency=1", "chicory.retry.max-retries=0")
			.start();
		this.admin = this.app.admin();
	}

	private List<TaskSummary> search(TaskQuery query, int pageSize) {
		List<TaskSummary> found = new ArrayList<>();
		String after = null;
		do {
			TaskPage page = this.admin.tasks(query, after, pageSize);
			assertThat(page.tasks()).hasSizeLessThanOrEqualTo(pageSize);
			found.addAll(page.tasks());
			after = page.next();
		}
		while (after != null);
		return found;
	}

	private void fillEveryState() {
		this.app.enqueue(TaskCall.of(Cases::limited).withId("running"));
		this.app.enqueue(TaskCall.of(Cases::limited).withId("throttled"));
		this.app.enqueue(TaskCall.of(Cases::fail, Map.of("order", 7L), "io")
			.withId("retry")
			.withRetry(RetryPolicy.defaults().withDelay(LATER).withMaxDelay(LATER)));
		this.app.enqueue(TaskCall.of(Cases::fail, Map.of("order", 77L), "io").withId("dead"));
		this.app.enqueue(TaskCall.of(Cases::flow).withId("waiting"));
		this.app.enqueue(TaskCall.of(BasicTasks::echo, "é \"7\"").withId("scheduled").withDelay(LATER));
		await().untilAsserted(
				() -> assertThat(this.admin.queue("default"))
					.extracting(QueueInfo::running, QueueInfo::scheduled, QueueInfo::waiting, QueueInfo::deadLetters,
							QueueInfo::ready)
					.containsExactly(1L, 2L, 1L, 1L, 0L));
		await().until(() -> !this.admin.approvals(null, 1).isEmpty()
				&& this.admin.handle("waiting").state() == TaskState.WAITING);
		this.admin.pauseQueue("default");
		this.app.enqueue(TaskCall.of(BasicTasks::echo, "7").withId("ready"));
	}

	@Test
	void searchFindsEachStateByNameArgumentAndError() {
		fillEveryState();
		assertThat(search(TaskQuery.all(), 2)).extracting(TaskSummary::id, TaskSummary::state, TaskSummary::throttled)
			.containsExactlyInAnyOrder(tuple("running", TaskState.STARTED, false),
					tuple("ready", TaskState.PENDING, false), tuple("throttled", TaskState.PENDING, true),
					tuple("retry", TaskState.RETRY, false), tuple("scheduled", TaskState.SCHEDULED, false),
					tuple("waiting", TaskState.WAITING, false), tuple("dead", TaskState.DEAD_LETTERED, false));
		Map.of(TaskQuery.all().withArgument("7"), List.of("ready", "retry"), TaskQuery.all().withArgument("é \"7\""),
				List.of("scheduled"), TaskQuery.all().withName("echo").withState(TaskState.PENDING), List.of("ready"),
				TaskQuery.all().withErrorType("java.io.IOException"), List.of("retry", "dead"),
				TaskQuery.all().withQueue("other"), List.<String>of())
			.forEach((query, ids) -> assertThat(search(query, 9)).extracting(TaskSummary::id).isEqualTo(ids));
	}

	@Test
	void searchLooksAtABoundedNumberOfTasksACall() {
		this.admin.pauseQueue("default");
		this.app.tasks()
			.enqueueAll(IntStream.range(0, 13_000).mapToObj((i) -> TaskCall.of(BasicTasks::echo, "n" + i)).toList());
		TaskQuery last = TaskQuery.all().withArgument("n12999");
		TaskPage first = this.admin.tasks(last, null, 10);
		assertThat(first.tasks()).isEmpty();
		assertThat(first.examined()).isBetween(10_000L, 12_000L);
		assertThat(this.admin.tasks(last, first.next(), 10).tasks()).extracting(TaskSummary::arguments)
			.containsExactly("[\"n12999\"]");
	}

	@Test
	void delayedTasksArePagedWithoutGapsThoughTheyShareATime() {
		Instant eta = Instant.now().plus(LATER);
		this.app.tasks()
			.enqueueAll(IntStream.range(0, 700)
				.mapToObj((i) -> TaskCall.of(BasicTasks::echo, "n" + i).withEta(eta))
				.toList());
		assertThat(search(TaskQuery.all(), 90)).extracting(TaskSummary::id).hasSize(700).doesNotHaveDuplicates();
		assertThat(this.admin.purgeQueue("default")).isEqualTo(700);
	}

	@Test
	void pausedQueueKeepsItsTasksUntilItIsResumed() {
		assertThat(List.of(this.admin.pauseQueue("default"), this.admin.pauseQueue("default"))).containsExactly(true,
				false);
		TaskHandle<String> handle = this.app.enqueue(TaskCall.of(BasicTasks::echo, "a"));
		await().during(Duration.ofMillis(1_200)).until(() -> handle.state() == TaskState.PENDING);
		assertThat(this.admin.queue("default").paused()).isTrue();
		assertThat(this.admin.resumeQueue("default")).isTrue();
		assertThat(handle.get(TestTimeout.WAIT)).isEqualTo("a");
	}

	@Test
	void purgeSparesWhatRunsAndTheDeadLettersAndCancellingDoesNot() {
		fillEveryState();
		assertThat(this.admin.purgeQueue("default")).isEqualTo(5);
		assertThat(this.admin.handle("ready").state()).isEqualTo(TaskState.CANCELLED);
		assertThat(search(TaskQuery.all(), 9)).extracting(TaskSummary::id).containsExactly("running", "dead");
		assertThat(this.admin.cancelTasks(TaskQuery.all().withName("Cases.limited"), IGNORE_PROGRESS)).isOne();
	}

	@Test
	void deadLettersAreGroupedAndReplayingThemAllEndsThoughTheyFailAgain() {
		this.app.tasks()
			.enqueueAll(IntStream.range(0, 400)
				.mapToObj((i) -> TaskCall.of(Cases::fail, Map.<String, Long>of(), (i < 300) ? "io" : "state"))
				.toList());
		this.app.awaitDeadLetters(400);
		assertThat(this.admin.deadLetterGroups("default"))
			.extracting(DeadLetterGroup::errorType, DeadLetterGroup::count)
			.containsExactly(tuple("java.io.IOException", 300L), tuple("java.lang.IllegalStateException", 100L));
		List<Long> progress = new ArrayList<>();
		assertThat(this.admin.replayDeadLetters(TaskQuery.all(), true, progress::add)).isEqualTo(400);
		assertThat(progress).containsExactly(250L, 400L);
		this.app.awaitDeadLetters(400);
		assertThat(this.admin.deleteDeadLetters(TaskQuery.all().withErrorType("java.io.IOException"), IGNORE_PROGRESS))
			.isEqualTo(300);
		assertThat(this.admin.countDeadLetters("default")).isEqualTo(100);
	}

	@Test
	void detailsShowAttemptsTheWorkerAndTheLimit() {
		fillEveryState();
		TaskDetails retry = this.admin.task("retry").orElseThrow();
		assertThat(retry.attempts()).extracting(TaskDetails.Attempt::errorMessage).containsExactly("io");
		assertThat(retry.trace()).contains("Cases.fail");
		assertThat(retry.arguments()).isEqualTo("[{\"order\":7},\"io\"]");
		assertThat(this.admin.task("dead").orElseThrow().trace()).contains("Cases.fail");
		assertThat(this.admin.task("running").orElseThrow().workerId()).isEqualTo(this.app.worker().stats().workerId());
		assertThat(this.admin.task("made-up")).isEmpty();
		assertThat(this.admin.limits()).singleElement()
			.extracting(LimitInfo::throttled, LimitInfo::keys)
			.containsExactly(1L, List.of(new LimitInfo.Key("", 1, 1, 0, 0)));
	}

	@Test
	void detailsOfAWorkflowOutliveIt() {
		TaskHandle<String> handle = this.app.enqueue(TaskCall.of(Cases::flow));
		handle.approve("ship", "someone", "fine");
		handle.get(TestTimeout.WAIT);
		TaskDetails details = this.admin.task(handle.id()).orElseThrow();
		assertThat(details.summary()).extracting(TaskSummary::name, TaskSummary::queue, TaskSummary::state)
			.containsExactly("Cases.flow", "default", TaskState.SUCCESS);
		assertThat(details.result()).isEqualTo("\"child\"");
		assertThat(details.progress().message()).isEqualTo("half");
		assertThat(details.steps()).extracting(TaskDetails.Step::kind, TaskDetails.Step::value, TaskDetails.Step::done)
			.containsExactlyInAnyOrder(tuple(Kind.STEP, "1", true), tuple(Kind.CALL, null, true),
					tuple(Kind.APPROVAL, "Ship?", true));
		assertThat(this.admin.task(details.children().get(0).id()).orElseThrow().parentId()).isEqualTo(handle.id());
	}

	@Test
	void historyCountsTheAttemptsOfAllWorkers() {
		this.app.run(TaskCall.of(BasicTasks::echo, "a"));
		this.app.run(TaskCall.of(BasicTasks::echo, "b"));
		this.app.failureOf(TaskCall.of(Cases::fail, Map.<String, Long>of(), "io"));
		this.admin.pauseQueue("default");
		this.app.enqueue(TaskCall.of(BasicTasks::echo, "c"));
		this.app.worker().stop();
		List<Activity> history = this.admin.history(null);
		assertThat(history).hasSize(360);
		assertThat(List.of(history.stream().mapToLong(Activity::succeeded).sum(),
				history.stream().mapToLong(Activity::failed).sum()))
			.containsExactly(2L, 1L);
		assertThat(history).filteredOn((period) -> period.backlog() != null)
			.last()
			.extracting(Activity::backlog)
			.isEqualTo(1L);
	}

	@Test
	void onlySilentWorkersAreRemoved() {
		this.app.worker().stop();
		assertThat(this.admin.removeStaleWorkers(LATER)).isZero();
		assertThat(this.admin.removeStaleWorkers(Duration.ZERO)).isOne();
		assertThat(this.admin.workers()).isEmpty();
	}

	@Test
	void wrongArgumentsAreRefusedWithTheCause() {
		assertThatIllegalArgumentException().isThrownBy(() -> TaskQuery.all().withState(TaskState.SUCCESS))
			.withMessageContaining("only by id");
		assertThatIllegalArgumentException().isThrownBy(() -> this.admin.pauseQueue("a b"))
			.withMessageContaining("'a b'");
		for (String cursor : List.of("?", "a", "default PENDING x", "default PENDING n+:x", "default DEAD_LETTERED x",
				"gone PENDING ")) {
			String encoded = (cursor.length() == 1) ? cursor
					: Base64.getUrlEncoder().withoutPadding().encodeToString(cursor.getBytes(StandardCharsets.UTF_8));
			assertThatIllegalArgumentException()
				.isThrownBy(() -> this.admin.tasks(TaskQuery.all().withQueue("default"), encoded, 1))
				.withMessageContaining("not a cursor");
		}
	}

	static class Cases {

		@ChicoryTask(limit = "serial")
		void limited() throws InterruptedException {
			new TaskLatch().awaitOpen();
		}

		@ChicoryTask
		void fail(Map<String, Long> data, String how) throws IOException {
			Assert.state(how.equals("io"), how);
			throw new IOException(how);
		}

		@ChicoryTask
		String flow(TaskContext task) {
			task.step("count", Integer.class, () -> 1);
			task.progress(0.5, "half");
			String child = task.call("child", TaskCall.of(BasicTasks::echo, "child"));
			task.awaitApproval("ship", ApprovalRequest.of("Ship?", LATER));
			return child;
		}

	}

}
