package io.chicory.format;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;

import io.lettuce.core.api.sync.RedisCommands;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import io.chicory.Approval;
import io.chicory.Missed;
import io.chicory.Overlap;
import io.chicory.Priority;
import io.chicory.Schedule;
import io.chicory.ScheduleFilter;
import io.chicory.TaskCancelledException;
import io.chicory.TaskFailedException;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.TaskUpdate;
import io.chicory.admin.Activity;
import io.chicory.admin.DeadLetter;
import io.chicory.admin.LimitInfo;
import io.chicory.admin.PendingApproval;
import io.chicory.admin.QueueInfo;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskDetails;
import io.chicory.admin.TaskDetails.Step;
import io.chicory.admin.TaskSummary;
import io.chicory.admin.WorkerInfo;
import io.chicory.testing.App;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;

/**
 * Tests that {@code TaskAdmin} and task handles can still read the stored samples in
 * {@code api/format-1}. No worker runs, so the samples stay as they were captured.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class Format1ReadingTests {

	private static final String DECLINED = "java.lang.IllegalStateException: Declined: no funds";

	@AutoClose
	private final SampleEnvironment environment = SampleEnvironment.loadedWith("format-1");

	private final App app = this.environment.withSharedDatabase(this.environment.redis.url(), Shop.class)
		.set("chicory.limits.model.rate=2", "chicory.limits.model.per=30s")
		.producerOnly()
		.start();

	private final TaskAdmin admin = this.app.admin();

	Format1ReadingTests() throws IOException {
	}

	private TaskDetails task(String id) {
		return this.admin.task(id).orElseThrow();
	}

	// Tasks that were due soon after the capture are now overdue, and so pending.
	@ParameterizedTest
	@CsvSource(textBlock = """
			ready-high,      echo,       default,  PENDING,   HIGH,   false, 0
			ready-normal,    echo,       default,  PENDING,   NORMAL, false, 0
			ready-low,       echo,       default,  PENDING,   LOW,    false, 0
			leased,          stall,      default,  STARTED,   NORMAL, false, 0
			started,         stall-once, default,  STARTED,   NORMAL, false, 0
			delayed,         echo,       default,  PENDING,   HIGH,   false, 0
			distant,         echo,       default,  SCHEDULED, LOW,    false, 0
			postponed,       newcomer,   default,  PENDING,   NORMAL, false, 0
			retrying,        flaky,      default,  PENDING,   NORMAL, false, 2
			backing-off,     notify,     partners, RETRY,     NORMAL, false, 1
			admitted,        export,     limited,  STARTED,   NORMAL, false, 0
			parked-low,      export,     limited,  PENDING,   LOW,    true,  0
			over-rate,       ask,        limited,  PENDING,   NORMAL, true,  0
			sleeping,        sleeper,    flows,    PENDING,   NORMAL, false, 0
			listening,       shipper,    flows,    WAITING,   NORMAL, false, 0
			parent,          parent,     flows,    WAITING,   NORMAL, false, 0
			unknown,         newcomer,   paused,   PENDING,   NORMAL, false, 0
			dead,            fragile,    default,  DEAD_LETTERED,   , false, 1
			recovered,       flaky,      default,  SUCCESS,         , false, 1
			cancelled,       ,           ,         CANCELLED,       , false, 0
			""")
	void taskIsWhereItWasLeft(String id, String name, String queue, TaskState state, Priority priority,
			boolean throttled, int retries) {
		assertThat(this.admin.handle(id).state()).isEqualTo(state);
		assertThat(task(id).summary())
			.extracting(TaskSummary::name, TaskSummary::queue, TaskSummary::state, TaskSummary::priority,
					TaskSummary::throttled, TaskSummary::retries)
			.containsExactly(name, queue, state, priority, throttled, retries);
	}

	@Test
	void queuesCountTheirTasks() {
		// The period that throttled the task "over-rate" is long over, so that task is
		// ready.
		assertThat(this.admin.queues())
			.extracting(QueueInfo::name, QueueInfo::ready, QueueInfo::scheduled, QueueInfo::throttled,
					QueueInfo::running, QueueInfo::waiting, QueueInfo::deadLetters, QueueInfo::paused)
			.containsExactly(tuple("default", 17L, 2L, 0L, 2L, 0L, 5L, false),
					tuple("flows", 3L, 0L, 0L, 1L, 3L, 1L, false), tuple("limited", 2L, 0L, 3L, 1L, 0L, 0L, false),
					tuple("partners", 0L, 1L, 0L, 0L, 0L, 0L, false), tuple("paused", 2L, 0L, 0L, 0L, 0L, 0L, true));
	}

	@Test
	void retryHasItsAttempts() {
		TaskDetails retry = task("retrying");
		assertThat(retry.attempts()).extracting(TaskDetails.Attempt::errorType, TaskDetails.Attempt::errorMessage)
			.containsExactly(tuple("java.lang.IllegalStateException", "Declined: no funds"),
					tuple("io.chicory.ChicoryException", "The task asked for a retry."));
		assertThat(retry.attempts())
			.allSatisfy((attempt) -> assertThat(attempt.failedAt()).isCloseTo(capturedAt(), within(Shop.SOON)));
		assertThat(retry.summary().errorMessage()).isEqualTo("The task asked for a retry.");
		assertThat(retry.trace()).contains("Shop.flaky");
	}

	@Test
	void resultsGiveTheirValues() {
		assertThat(this.app.tasks().handle("succeeded", Shop.Description.class).get(TestTimeout.WAIT).order())
			.isEqualTo(Shop.ORDER);
		assertThat(task("succeeded").warnings()).containsExactly("Low stock");
		assertThat(task("succeeded").summary().time()).isCloseTo(capturedAt(), within(Shop.SOON));
		assertThat(this.admin.handle("void").get(TestTimeout.WAIT)).isNull();
		assertThat(task("recovered").attempts()).extracting(TaskDetails.Attempt::errorMessage)
			.containsExactly("Declined: no funds");
		assertThatExceptionOfType(TaskCancelledException.class)
			.isThrownBy(() -> this.admin.handle("cancelled").get(TestTimeout.WAIT));
		assertDeclined(this.admin.handle("dead"));
	}

	@Test
	void separateBackendHasAFailureAndItsBrokerAPendingResult() {
		TaskAdmin apart = this.environment.withSeparateBackend(this.environment.redis.url()).start().admin();
		assertThat(apart.handle("failed").state()).isEqualTo(TaskState.FAILURE);
		assertDeclined(apart.handle("failed"));
		String childId = apart.task("elder").orElseThrow().children().get(0).id();
		assertThat(apart.handle(childId).get(TestTimeout.WAIT)).isEqualTo("last words, old receipt");
		assertThat(apart.task(childId).orElseThrow().parentId()).isEqualTo("elder");
	}

	private static void assertDeclined(TaskHandle<?> handle) {
		TaskFailedException failure = assertThatExceptionOfType(TaskFailedException.class)
			.isThrownBy(() -> handle.get(TestTimeout.WAIT))
			.actual();
		assertThat(failure.getRemoteType() + ": " + failure.getRemoteMessage()).isEqualTo(DECLINED);
		assertThat(failure.getRemoteTrace()).contains("Shop.declined");
	}

	@Test
	void deadLettersSayWhatFailedAndWhy() {
		List<DeadLetter> deadLetters = this.admin.deadLetters("default", 10);
		assertThat(deadLetters).extracting(DeadLetter::taskId)
			.containsExactlyInAnyOrder("dead", task("guardian").children().get(0).id(), "unreadable", "twin", "twin");
		assertThat(deadLetters).filteredOn(DeadLetter::taskId, "dead").singleElement().satisfies((deadLetter) -> {
			assertThat(deadLetter)
				.extracting(DeadLetter::taskName, DeadLetter::retries,
						(dead) -> dead.errorType() + ": " + dead.errorMessage())
				.containsExactly("fragile", 1, DECLINED);
			assertThat(deadLetter.trace()).contains("Shop.declined");
			assertThat(deadLetter.failedAt()).isCloseTo(capturedAt(), within(Shop.SOON));
		});
		assertThat(deadLetters).filteredOn(DeadLetter::taskId, "unreadable")
			.singleElement()
			.satisfies((deadLetter) -> assertThat(deadLetter.data()).asString(StandardCharsets.UTF_8)
				.isEqualTo("not JSON"));
	}

	@Test
	void workflowsShowTheirStepsAndChildren() {
		assertThat(task("listening").steps()).extracting(Step::name, Step::kind, Step::done, Step::value)
			.containsExactly(tuple("charge", Step.Kind.STEP, true, "\"old receipt\""),
					tuple("address", Step.Kind.SIGNAL, false, null));
		assertThat(task("shipped").steps()).extracting(Step::value).containsExactly("\"old receipt\"", "\"Oslo\"");
		Step sleep = task("sleeping").steps().get(1);
		assertThat(sleep.kind()).isEqualTo(Step.Kind.SLEEP);
		assertThat(sleep.deadline()).isEqualTo(sleep.time().plus(Shop.SOON));
		assertThat(task("parent").children()).extracting(TaskDetails.Child::call, TaskDetails.Child::state)
			.containsExactly(tuple("parts", TaskState.SUCCESS), tuple("parts", TaskState.PENDING));
		assertThat(this.admin.handle("listening").progress()).contains(new TaskUpdate.Progress(1, 0.25, "Charging"));
	}

	@Test
	void openApprovalHasItsFirstDecision() {
		assertThat(this.admin.approvals(null, 10)).filteredOn(PendingApproval::taskId, "asking")
			.singleElement()
			.satisfies((approval) -> {
				assertThat(approval)
					.extracting(PendingApproval::taskName, PendingApproval::name, PendingApproval::description,
							PendingApproval::approvers)
					.containsExactly("payer", "pay", "Pay 900 EUR", 2);
				assertThat(approval.deadline()).isEqualTo(approval.requestedAt().plus(Shop.CENTURY));
				assertThat(approval.decisions())
					.extracting(Approval.Decision::approved, Approval.Decision::by, Approval.Decision::reason)
					.containsExactly(tuple(true, "clerk", "Within budget"));
			});
	}

	@Test
	void limitsKnowWhoRunsWhoWaitsAndWhatIsPaused() {
		Map<String, LimitInfo> limits = this.admin.limits()
			.stream()
			.collect(Collectors.toMap(LimitInfo::name, Function.identity()));
		assertThat(limits.get("tenant").keys())
			.extracting(LimitInfo.Key::key, LimitInfo.Key::throttled, LimitInfo.Key::running)
			.contains(tuple("acme", 3L, 1L));
		assertThat(limits.get("model").throttled()).isOne();
		assertThat(limits.get("partner").pausedUntil()).isCloseTo(capturedAt().plus(Shop.CENTURY), within(Shop.SOON));
	}

	@Test
	void schedulesKeepTheirTimingAndTheirLastRun() {
		assertThat(this.admin.schedules().list(ScheduleFilter.all()))
			.extracting(Schedule::id, Schedule::taskName, Schedule::queue, Schedule::every, Schedule::cron,
					Schedule::zone, Schedule::overlap, Schedule::missed, Schedule::declaredBy, Schedule::paused)
			.containsExactly(
					tuple("limited", "export", "limited", Shop.CENTURY, null, null, Overlap.SKIP, Missed.RUN_ALL, null,
							false),
					tuple("nightly", "tick", "default", null, "0 0 3 * * *", ZoneId.of("Europe/Berlin"), Overlap.ALLOW,
							Missed.SKIP, null, true),
					tuple("often", "tick", "default", Shop.SOON, null, null, Overlap.SKIP, Missed.RUN_ONCE, null,
							false),
					tuple("shop:sweep", "sweep", "default", Shop.SOON, null, null, Overlap.SKIP, Missed.RUN_ONCE,
							"shop", false));
		Schedule nightly = this.admin.schedules().find("nightly").orElseThrow();
		assertThat(nightly.lastRun()).isCloseTo(capturedAt(), within(Shop.SOON));
		assertThat(task(nightly.lastTaskId()).summary().name()).isEqualTo("tick");
	}

	@Test
	void heartbeatNamesTheWorkerThatHoldsTheLeases() {
		assertThat(this.admin.workers()).singleElement().satisfies((worker) -> {
			assertThat(worker)
				.extracting(WorkerInfo::hostname, WorkerInfo::concurrency, WorkerInfo::activeTasks, WorkerInfo::running)
				.containsExactly("worker.example", 16, 4, true);
			assertThat(worker.workerId()).isEqualTo(task("leased").workerId()).startsWith(worker.pid() + "-");
			assertThat(worker.queues()).containsExactly("default", "limited", "partners", "flows", "paused");
			assertThat(worker.tasksFailed()).isPositive().isLessThan(worker.tasksProcessed());
			assertThat(worker.startedAt()).isBefore(worker.lastHeartbeat());
		});
	}

	// The history shows only the last hour, so the test also moves the stored counts into
	// that hour.
	@Test
	void historyShowsItsCountsOnlyWithinTheirHour() {
		RedisCommands<String, String> redis = this.environment.redis.commands();
		assertThat(this.admin.history("flows")).isNotEmpty()
			.allMatch((period) -> period.succeeded() + period.failed() == 0);
		long period = Long.parseLong(redis.time().get(0)) / 10;
		for (String stored : redis.hvals("chicory:history:flows")) {
			period--;
			redis.hset("chicory:history:flows", Long.toString(period % 360),
					stored.replaceFirst("\\d+", Long.toString(period * 10)));
		}
		assertThat(this.admin.history("flows").stream().mapToLong(Activity::succeeded).sum()).isOne();
	}

	private Instant capturedAt() {
		return this.admin.workers().get(0).lastHeartbeat();
	}

}
