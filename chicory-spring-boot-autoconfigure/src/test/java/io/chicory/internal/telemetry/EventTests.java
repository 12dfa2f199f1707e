package io.chicory.internal.telemetry;

import java.time.Duration;
import java.util.List;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;

import io.chicory.Approval;
import io.chicory.ApprovalRequest;
import io.chicory.ChicoryTask;
import io.chicory.Retry;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskSchedules;
import io.chicory.admin.PendingApproval;
import io.chicory.event.TaskEvent;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.TaskLatch;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** Tests which changes publish a task event, and in which process. */
class EventTests {

	private static final Duration HOUR = Duration.ofHours(1);

	private static final String SECRET = "s3cret";

	@AutoClose
	private final Apps apps = new Apps();

	@Test
	void eachChangeIsHeardOnceInTheProcessThatMadeIt() {
		App producer = this.apps.with(RecordingListener.class).producerOnly().start();
		App worker = this.apps.start(Jobs.class, RecordingListener.class);
		String id = producer.enqueue(TaskCall.of(Jobs::failOnce).withId("job")).id();
		assertThat(producer.enqueue(TaskCall.of(Jobs::failOnce).withId("job")).isDuplicate()).isTrue();
		TaskEvent.Succeeded success = RecordingListener.awaitFirst(worker, TaskEvent.Succeeded.class);

		assertThat(RecordingListener.received(producer, TaskEvent.class))
			.containsExactly(new TaskEvent.Enqueued(id, "Jobs.failOnce", "default"));
		assertThat(eventNames(worker, id)).containsExactly("Started", "RetryScheduled", "Started", "Succeeded");
		assertThat(success.retries()).isOne();
		assertThat(success.duration()).isPositive();
		assertThat(RecordingListener.awaitFirst(worker, TaskEvent.RetryScheduled.class).cause()).hasMessage(SECRET);
		assertThat(worker.bean(RecordingListener.class).threads)
			.allMatch((name) -> name.startsWith("chicory-listeners"));
		assertNoTaskData(worker);
	}

	@Test
	void callInATransactionIsHeardOfOnlyAfterItsCommit() {
		App app = this.apps.with(RecordingListener.class).producerOnly().start();
		TransactionTemplate transactions = new TransactionTemplate(
				new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));
		transactions.executeWithoutResult((status) -> {
			app.enqueue(TaskCall.of(Jobs::failOnce).withId("lost"));
			status.setRollbackOnly();
		});
		transactions.executeWithoutResult((status) -> {
			app.enqueue(TaskCall.of(Jobs::failOnce).withId("kept"));
			assertThat(RecordingListener.received(app, TaskEvent.class)).isEmpty();
		});
		assertThat(RecordingListener.received(app, TaskEvent.Enqueued.class)).extracting(TaskEvent.Enqueued::taskId)
			.containsExactly("kept");
	}

	@Test
	void deadLettersAreHeardOfUntilTheyAreGone() {
		App app = this.apps.start(Jobs.class, RecordingListener.class);
		List.of("a", "b", "c").forEach((id) -> app.failureOf(TaskCall.of(Jobs::fail).withId(id)));
		app.admin().replayDeadLetter("default", "a", true);
		await().until(() -> RecordingListener.received(app, TaskEvent.DeadLettered.class).size() == 4);
		app.admin().deleteDeadLetter("default", "b");
		app.admin().purgeDeadLetters("default");
		app.admin().purgeDeadLetters("default");

		assertThat(eventNames(app, "a")).containsExactlyInAnyOrder("Enqueued", "Started", "DeadLettered", "Replayed",
				"Started", "DeadLettered");
		assertThat(RecordingListener.received(app, TaskEvent.DeadLetterDeleted.class))
			.containsExactly(new TaskEvent.DeadLetterDeleted("b", "Jobs.fail", "default"));
		assertThat(RecordingListener.received(app, TaskEvent.OfQueue.class))
			.containsExactly(new TaskEvent.DeadLettersPurged("default", 2));
		assertNoTaskData(app);
	}

	@Test
	void failureWithoutDeadLettersIsAFailedEvent() {
		App app = this.apps.with(Jobs.class, RecordingListener.class)
			.set("chicory.worker.use-dead-letter-queue=false")
			.start();
		app.failureOf(TaskCall.of(Jobs::fail).withId("a"));
		assertThat(RecordingListener.awaitFirst(app, TaskEvent.Failed.class).cause()).hasMessage(SECRET);
		assertThat(eventNames(app, "a")).containsExactlyInAnyOrder("Enqueued", "Started", "Failed");
		assertNoTaskData(app);
	}

	@Test
	void cancellationsAndPausesAreHeardOnlyWhenTheyChangeSomething() {
		App app = this.apps.with(RecordingListener.class).producerOnly().start();
		List.of("a", "b").forEach((id) -> app.enqueue(TaskCall.named("mail").withQueue("out").withId(id)));
		for (int i = 0; i < 2; i++) {
			app.admin().handle("a").cancel();
			app.admin().purgeQueue("out");
			app.admin().pauseQueue("out");
		}
		app.admin().resumeQueue("out");
		app.admin().resumeQueue("out");

		assertThat(RecordingListener.received(app, TaskEvent.Cancelled.class))
			.containsExactly(new TaskEvent.Cancelled("a", "mail", "out"), new TaskEvent.Cancelled("b", "mail", "out"));
		assertThat(RecordingListener.received(app, TaskEvent.OfQueue.class))
			.containsExactly(new TaskEvent.QueuePaused("out"), new TaskEvent.QueueResumed("out"));
	}

	@Test
	void outcomeThatIsNotStoredIsNotHeardOf() {
		App app = this.apps.with(BasicTasks.class, RecordingListener.class).set("chicory.worker.concurrency=1").start();
		TaskLatch latch = app.bean(BasicTasks.class).latch;
		TaskHandle<String> handle = app.enqueue(TaskCall.of(BasicTasks::holdIgnoringInterrupts));
		latch.awaitCallers(1);
		handle.cancel();
		latch.open();
		app.worker().stop();
		assertThat(eventNames(app, handle.id())).containsExactlyInAnyOrder("Enqueued", "Started", "Cancelled");
	}

	@Test
	void replayedWorkflowRepeatsNoEventOfItsChildrenOrApprovals() {
		App app = this.apps.start(Jobs.class, BasicTasks.class, RecordingListener.class);
		TaskHandle<Boolean> handle = app.enqueue(TaskCall.of(Jobs::ask).withId("flow"));
		TaskEvent.ApprovalRequested request = RecordingListener.awaitFirst(app, TaskEvent.ApprovalRequested.class);
		assertThat(app.admin().approvals(null, 10)).singleElement()
			.extracting(PendingApproval::deadline)
			.isEqualTo(request.deadline());
		handle.approve("ship", SECRET, SECRET);
		handle.approve("ship", SECRET, SECRET);
		RecordingListener.awaitFirst(app, TaskEvent.ApprovalTimedOut.class);
		handle.signal("go", SECRET);
		assertThat(handle.get(TestTimeout.WAIT)).isTrue();

		assertThat(RecordingListener.received(app, TaskEvent.OfApproval.class))
			.extracting((event) -> event.getClass().getSimpleName() + " " + event.name())
			.containsExactlyInAnyOrder("ApprovalRequested ship", "ApprovalDecided ship", "ApprovalRequested rush",
					"ApprovalTimedOut rush");
		assertThat(RecordingListener.received(app, TaskEvent.ApprovalDecided.class))
			.containsExactly(new TaskEvent.ApprovalDecided("flow", "default", "ship", true, SECRET, SECRET));
		assertThat(RecordingListener.received(app, TaskEvent.SignalSent.class))
			.containsExactly(new TaskEvent.SignalSent("flow", "default", "go"));
		assertThat(RecordingListener.received(app, TaskEvent.Enqueued.class)).extracting(TaskEvent.Enqueued::taskName)
			.containsExactlyInAnyOrder("Jobs.ask", "echo");
		assertThat(eventNames(app, "flow")).contains("Suspended");
		assertNoTaskData(app);
	}

	@Test
	void scheduleIsHeardOfOnlyWhenItChanges() {
		App app = this.apps.with(RecordingListener.class).producerOnly().start();
		TaskSchedules schedules = app.bean(TaskSchedules.class);
		schedules.every("report", HOUR, TaskCall.named("mail"));
		schedules.every("report", HOUR, TaskCall.named("mail"));
		schedules.pause("report");
		schedules.pause("report");
		schedules.resume("report");
		String run = schedules.trigger("report").id();
		schedules.every("report", HOUR, TaskCall.named("mail").withQueue("out"));
		schedules.cancel("report");

		assertThat(RecordingListener.received(app, TaskEvent.class)).containsExactly(
				new TaskEvent.ScheduleRegistered("report", "mail", "default"),
				new TaskEvent.SchedulePaused("report", "mail", "default"),
				new TaskEvent.ScheduleResumed("report", "mail", "default"),
				new TaskEvent.Enqueued(run, "mail", "default"),
				new TaskEvent.ScheduleFired("report", "mail", "default", run),
				new TaskEvent.ScheduleRegistered("report", "mail", "out"),
				new TaskEvent.ScheduleCancelled("report", "mail", "out"));
	}

	@Test
	void workersStartAndStopSurroundItsTasks() {
		App app = this.apps.start(BasicTasks.class, RecordingListener.class);
		RecordingListener heard = app.bean(RecordingListener.class);
		String worker = app.worker().stats().workerId();
		String id = app.enqueue(TaskCall.of(BasicTasks::hold)).id();
		app.bean(BasicTasks.class).latch.awaitCallers(1);
		app.close();

		assertThat(heard.events).startsWith(new TaskEvent.WorkerStarted(worker, List.of("default")))
			.endsWith(new TaskEvent.HandedBack(id, "hold", "default"),
					new TaskEvent.WorkerStopped(worker, List.of("default")));
	}

	private static List<String> eventNames(App app, String id) {
		return RecordingListener.received(app, TaskEvent.OfTask.class)
			.stream()
			.filter((event) -> event.taskId().equals(id))
			.map((event) -> event.getClass().getSimpleName())
			.toList();
	}

	private static void assertNoTaskData(App app) {
		assertThat(RecordingListener.received(app, TaskEvent.class)).isNotEmpty().asString().doesNotContain(SECRET);
	}

	static class Jobs {

		@ChicoryTask
		void failOnce(TaskContext task) {
			if (task.retries() == 0) {
				throw new IllegalStateException(SECRET);
			}
		}

		@ChicoryTask(retry = @Retry(maxRetries = 0))
		void fail() {
			throw new IllegalStateException(SECRET);
		}

		@ChicoryTask
		boolean ask(TaskContext task) {
			task.call("child", TaskCall.of(BasicTasks::echo, SECRET));
			Approval ship = task.awaitApproval("ship", ApprovalRequest.of(SECRET, HOUR));
			Approval rush = task.awaitApproval("rush", ApprovalRequest.of(SECRET, Duration.ofMillis(50)));
			task.awaitSignal("go", String.class, HOUR);
			task.sleep("rest", Duration.ofMillis(50));
			return ship.isApproved() && rush.isTimedOut();
		}

	}

}
