package io.chicory.testing;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

import org.springframework.util.Assert;

import io.chicory.ApprovalRequest;
import io.chicory.ChicoryTask;
import io.chicory.DeliveryMode;
import io.chicory.Priority;
import io.chicory.Schedule;
import io.chicory.ScheduleFilter;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskSchedules;
import io.chicory.TaskState;
import io.chicory.TaskUpdate;
import io.chicory.admin.QueueInfo;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskQuery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Declares tasks in four queues, and exercises every feature that uses Redis, so that a
 * test can check a whole topology or ACL with one call to {@link #exerciseAll}. The ids
 * and keys contain braces, which must not change a Redis key's hash slot.
 */
public class FeatureTasks {

	public static final List<String> QUEUES = List.of("default", "billing", "mail", "reports");

	public static final String LIMIT = "chicory.limits.tenant.concurrency=1";

	private final TaskLatch latch = new TaskLatch();

	private final AtomicInteger charges = new AtomicInteger();

	private final AtomicInteger attempts = new AtomicInteger();

	private final AtomicInteger ticks = new AtomicInteger();

	@ChicoryTask(queue = "billing", delivery = DeliveryMode.AT_MOST_ONCE)
	public String charge(String text) {
		return text;
	}

	@ChicoryTask(queue = "mail")
	public String send(String text) {
		return text;
	}

	@ChicoryTask(queue = "reports", limit = "tenant")
	public String export(String text) throws InterruptedException {
		this.latch.awaitOpen();
		return text;
	}

	@ChicoryTask(queue = "mail")
	public void tick() {
		this.ticks.incrementAndGet();
	}

	@ChicoryTask(queue = "billing")
	public int flaky(TaskContext task, int failures) {
		if (this.attempts.incrementAndGet() <= failures) {
			task.fail(new IllegalStateException("Not yet"));
		}
		Assert.state(task.retries() > 0, "The first attempt fails");
		return task.retries();
	}

	@ChicoryTask
	public String fulfil(TaskContext task) {
		int receipt = task.step("{charge}", Integer.class, this.charges::incrementAndGet);
		task.emit("charged");
		task.sleep("settle", Duration.ofMillis(10));
		List<String> parts = task.callAll("{}", List.of(TaskCall.of(FeatureTasks::charge, "a"),
				TaskCall.of(FeatureTasks::send, "b"), TaskCall.of(FeatureTasks::export, "c")));
		String address = task.awaitSignal("}{", String.class, Duration.ofHours(1)).orElseThrow();
		return receipt + " " + parts + " " + address + " "
				+ task.awaitApproval("ship", ApprovalRequest.of("Ship it?", Duration.ofHours(1))).isApproved();
	}

	@ChicoryTask
	public String awaitDelayedChild(TaskContext task) {
		return task.call("never", TaskCall.of(FeatureTasks::send, "never").withDelay(Duration.ofHours(1)));
	}

	/**
	 * Exercises every feature on an application that has this bean and the {@link #LIMIT}
	 * property.
	 */
	public static void exerciseAll(App app) {
		plainTasks(app);
		uniqueTasks(app);
		limits(app);
		schedules(app);
		workflows(app);
		deadLetters(app);
		administration(app);
	}

	private static void plainTasks(App app) {
		for (String id : List.of("{a}", "{}", "}{", "{")) {
			assertThat(app.run(TaskCall.of(FeatureTasks::charge, id).withId(id).withPriority(Priority.HIGH)))
				.isEqualTo(id);
			assertThat(app.tasks().handle(id, String.class).state()).isEqualTo(TaskState.SUCCESS);
		}
		assertThat(app.run(TaskCall.of(FeatureTasks::send, "late").withDelay(Duration.ofMillis(20)))).isEqualTo("late");
	}

	private static void uniqueTasks(App app) {
		TaskCall<String> call = TaskCall.of(FeatureTasks::send, "once").withDelay(Duration.ofHours(1)).unique("{b}");
		TaskHandle<String> first = app.enqueue(call);
		assertThat(app.enqueue(call).id()).isEqualTo(first.id());
		assertThat(first.cancel()).isTrue();
		app.enqueue(TaskCall.of(FeatureTasks::send, "old").debounce("{}", Duration.ofHours(1)));
		assertThat(app.run(TaskCall.of(FeatureTasks::send, "new").debounce("{}", Duration.ofMillis(10))))
			.isEqualTo("new");
	}

	private static void limits(App app) {
		TaskLatch latch = app.bean(FeatureTasks.class).latch;
		app.enqueue(TaskCall.of(FeatureTasks::export, "first").withLimitKey("{c}"));
		TaskHandle<String> second = app.enqueue(TaskCall.of(FeatureTasks::export, "second").withLimitKey("{c}"));
		latch.awaitCallers(1);
		assertThat(app.admin().queue("reports").throttled()).isOne();
		assertThat(app.admin().limits()).hasSize(1);
		latch.open();
		assertThat(second.get(TestTimeout.WAIT)).isEqualTo("second");
	}

	private static void schedules(App app) {
		TaskSchedules schedules = app.admin().schedules();
		schedules.every("{d}", Duration.ofSeconds(1), TaskCall.of(FeatureTasks::tick));
		await().until(() -> app.bean(FeatureTasks.class).ticks.get() > 0);
		assertThat(schedules.pause("{d}")).isTrue();
		assertThat(schedules.list(ScheduleFilter.all())).extracting(Schedule::id).containsExactly("{d}");
		assertThat(schedules.cancel("{d}")).isTrue();
	}

	private static void workflows(App app) {
		TaskHandle<String> handle = app.enqueue(TaskCall.of(FeatureTasks::fulfil).withId("{e}"));
		List<TaskUpdate> updates = new CopyOnWriteArrayList<>();
		CompletableFuture<Void> subscription = handle.subscribe(updates::add);
		assertThat(handle.signal("}{", "home")).isTrue();
		await().until(() -> !app.admin().approvals(null, 9).isEmpty());
		assertThat(handle.approve("ship", "clerk", null)).isTrue();
		assertThat(handle.get(TestTimeout.WAIT)).isEqualTo("1 [a, b, c] home true");
		assertThat(subscription).succeedsWithin(TestTimeout.WAIT);
		assertThat(updates).hasSize(1);
		TaskHandle<String> parent = app.enqueue(TaskCall.of(FeatureTasks::awaitDelayedChild));
		await().until(() -> app.admin().queue("mail").scheduled() == 1);
		assertThat(parent.cancel()).isTrue();
		await().until(() -> app.admin().queue("mail").scheduled() == 0);
	}

	private static void deadLetters(App app) {
		app.failureOf(TaskCall.of(FeatureTasks::flaky, 2).withId("{f}"));
		app.failureOf(TaskCall.of(FeatureTasks::flaky, 2));
		assertThat(app.admin().deadLetters("billing", 9)).hasSize(2);
		assertThat(app.admin().replayDeadLetter("billing", "{f}", true)).isTrue();
		await().until(() -> app.tasks().handle("{f}", Integer.class).state() == TaskState.SUCCESS);
		assertThat(app.admin().purgeDeadLetters("billing")).isOne();
	}

	private static void administration(App app) {
		TaskAdmin admin = app.admin();
		assertThat(admin.pauseQueue("reports")).isTrue();
		String id = app.enqueue(TaskCall.of(FeatureTasks::export, "purged")).id();
		assertThat(admin.task(id)).isPresent();
		assertThat(admin.tasks(TaskQuery.all().withQueue("reports").withState(TaskState.PENDING), null, 9).tasks())
			.hasSize(1);
		assertThat(admin.purgeQueue("reports")).isOne();
		assertThat(admin.resumeQueue("reports")).isTrue();
		assertThat(admin.queues()).extracting(QueueInfo::name).containsExactlyInAnyOrderElementsOf(QUEUES);
		assertThat(admin.history(null)).isNotEmpty();
		await().until(() -> !admin.workers().isEmpty());
		assertThat(admin.removeStaleWorkers(Duration.ofHours(1))).isZero();
	}

}
