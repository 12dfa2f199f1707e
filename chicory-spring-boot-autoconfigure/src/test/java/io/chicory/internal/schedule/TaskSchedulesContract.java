package io.chicory.internal.schedule;

import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import io.chicory.Missed;
import io.chicory.Overlap;
import io.chicory.RetryPolicy;
import io.chicory.Schedule;
import io.chicory.ScheduleFilter;
import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.TaskSchedules;
import io.chicory.TaskValidationException;
import io.chicory.internal.store.Broker;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.awaitility.Awaitility.await;

/**
 * Tests the {@link TaskSchedules} API and the firing of schedules. A subclass runs these
 * tests for each kind of broker.
 */
abstract class TaskSchedulesContract {

	private static final Duration SECOND = Duration.ofSeconds(1);

	private static final Duration HOUR = Duration.ofHours(1);

	private static final TaskCall<Void> NOTE = TaskCall.of(ScheduledRuns::note);

	@AutoClose
	final Apps apps = new Apps();

	private App app;

	private ScheduledRuns runs;

	private TaskSchedules schedules;

	private List<App> workers;

	/** Starts workers on one broker. */
	abstract List<App> start(Supplier<Apps.Builder> application);

	private void begin(String... properties) {
		this.workers = start(() -> Ticker.shop(this.apps, properties).set("chicory.worker.concurrency=32"));
		this.app = this.workers.get(0);
		this.runs = this.app.bean(ScheduledRuns.class);
		this.schedules = this.app.bean(TaskSchedules.class);
	}

	private void openLatches() {
		this.workers.forEach((worker) -> worker.bean(ScheduledRuns.class).latch.open());
	}

	private Schedule find(String id) {
		return this.schedules.find(id).orElseThrow();
	}

	private List<String> ids(ScheduleFilter filter) {
		return this.schedules.list(filter).stream().map(Schedule::id).toList();
	}

	private static void forEachPolicy(BiConsumer<Overlap, Missed> action) {
		Stream.of(Overlap.values())
			.forEach((overlap) -> Stream.of(Missed.values()).forEach((missed) -> action.accept(overlap, missed)));
	}

	@Test
	void runHasItsArgumentsRetryPolicyAndScheduledTime() {
		begin();
		Instant before = Instant.now();
		Schedule made = this.schedules.every("greeting", SECOND,
				TaskCall.of(ScheduledRuns::greet, "Zoë", List.of(1, 2))
					.withHeader("tenant", "acme")
					.withRetry(RetryPolicy.defaults().withMaxRetries(7).withDelay(Duration.ofMillis(1))));
		assertThat(made.nextRun()).isBetween(before.plusMillis(999), Instant.now().plusSeconds(1));
		assertThat(made.lastRun()).isNull();
		this.runs.awaitNext("greeting");
		ScheduledRuns.RecordedRun first = this.runs.of("greeting").get(0);
		assertThat(first.scheduledTime()).isEqualTo(made.nextRun());
		assertThat(this.app.tasks().handle(first.taskId(), String.class).get(TestTimeout.WAIT))
			.isEqualTo("Zoë[1, 2] of 7 for acme");
		Schedule now = find("greeting");
		assertThat(now.lastRun()).isAfterOrEqualTo(first.scheduledTime()).isBefore(now.nextRun());
		await().until(() -> this.runs.of("greeting").stream().anyMatch((run) -> run.taskId().equals(now.lastTaskId())));
		this.runs.awaitEverySecondOnce(Ticker.ID);
	}

	@Test
	void overrunFollowsTheOverlapPolicyAndAFailureEndsNothing() {
		begin();
		forEachPolicy((overlap, missed) -> this.schedules.every(overlap + " " + missed, SECOND,
				TaskCall.of(ScheduledRuns::hold), overlap, missed));
		this.schedules.every("failing", SECOND, TaskCall.of(ScheduledRuns::fail));
		this.runs.awaitAfter(Ticker.ID, Instant.now().plusMillis(3_500));
		Instant opened = Instant.now();
		openLatches();
		forEachPolicy((overlap, missed) -> this.runs.awaitAfter(overlap + " " + missed, opened));
		for (Missed missed : Missed.values()) {
			// A time just before the latches opened may have found the run ended.
			assertThat(this.runs.scheduledTimes("SKIP " + missed)).filteredOn(opened.minusSeconds(1)::isAfter)
				.hasSize(1);
			assertThat(this.runs.scheduledTimes("ALLOW " + missed)).filteredOn(opened::isAfter)
				.hasSizeGreaterThan(2)
				.doesNotHaveDuplicates();
		}
		await().until(() -> this.app.admin().deadLetters("default", 100).size() >= 3);
	}

	@Test
	void stoppedWorkersFireNothingAndThenFollowTheMissedPolicy() {
		begin("tick.cron=-");
		this.workers.forEach((worker) -> worker.worker().stop());
		Map<String, Instant> first = new HashMap<>();
		forEachPolicy((overlap, missed) -> first.put(overlap + " " + missed,
				this.schedules.every(overlap + " " + missed, SECOND, NOTE, overlap, missed).nextRun()));
		Instant back = Instant.now().plusMillis(3_200);
		await().until(() -> Instant.now().isAfter(back));
		assertThat(this.schedules.list(ScheduleFilter.all())).hasSize(6)
			.allMatch((schedule) -> schedule.lastRun() == null);
		this.workers.forEach((worker) -> worker.worker().start());
		forEachPolicy((overlap, missed) -> {
			String id = overlap + " " + missed;
			this.runs.awaitAfter(id, back);
			int count = switch (missed) {
				case SKIP -> 0;
				case RUN_ONCE -> 1;
				case RUN_ALL -> 3;
			};
			await().untilAsserted(() -> assertThat(this.runs.scheduledTimes(id)).as(id)
				.filteredOn(first.get(id).plusSeconds(3)::isAfter)
				.isEqualTo(IntStream.range(0, count).mapToObj(first.get(id)::plusSeconds).toList()));
		});
	}

	@Test
	void backlogLargerThanTheQueuesCapStillRuns() {
		begin("tick.cron=-", "chicory.broker.redis.max-stream-length=1");
		this.workers.forEach((worker) -> worker.worker().stop());
		Instant first = this.schedules.every("all", SECOND, NOTE, Overlap.ALLOW, Missed.RUN_ALL).nextRun();
		await().until(() -> Instant.now().isAfter(first.plusSeconds(1)));
		this.workers.forEach((worker) -> worker.worker().start());
		await()
			.untilAsserted(() -> assertThat(this.runs.scheduledTimes("all")).startsWith(first, first.plusSeconds(1)));
	}

	@Test
	void pausedAndCancelledSchedulesAreSilent() {
		begin();
		this.schedules.every("paused", SECOND, NOTE, Overlap.ALLOW, Missed.RUN_ALL);
		this.schedules.every("cancelled", SECOND, NOTE);
		assertThat(this.schedules.pause("paused")).isTrue();
		assertThat(this.schedules.cancel("cancelled")).isTrue();
		Instant stopped = Instant.now();
		assertThat(find("paused")).extracting(Schedule::paused, Schedule::nextRun).containsExactly(true, null);
		this.runs.awaitAfter(Ticker.ID, stopped.plusSeconds(2));
		Instant resumed = Instant.now();
		assertThat(this.schedules.resume("paused")).isTrue();
		this.runs.awaitNext("paused");
		assertThat(this.runs.scheduledTimes("paused"))
			.noneMatch((scheduledTime) -> scheduledTime.isAfter(stopped) && scheduledTime.isBefore(resumed));
		assertThat(this.runs.scheduledTimes("cancelled")).noneMatch(stopped::isBefore);
		assertThat(this.schedules.find("cancelled")).isEmpty();
		assertThat(List.of(this.schedules.cancel("cancelled"), this.schedules.pause("cancelled"),
				this.schedules.resume("cancelled")))
			.containsOnly(false);
		assertThatExceptionOfType(NoSuchElementException.class).isThrownBy(() -> this.schedules.trigger("cancelled"));
	}

	@Test
	void triggerRunsNowAndKeepsTheScheduledTimesAndTheOverlapPolicy() {
		begin();
		Schedule skip = this.schedules.every("skip", HOUR, TaskCall.of(ScheduledRuns::hold));
		this.schedules.every("allow", HOUR, TaskCall.of(ScheduledRuns::hold), Overlap.ALLOW, Missed.SKIP);
		this.schedules.pause("allow");
		TaskHandle<Object> run = this.schedules.trigger("skip");
		assertThat(this.schedules.trigger("skip").id()).isEqualTo(run.id());
		assertThat(this.schedules.trigger("allow").id()).isNotEqualTo(this.schedules.trigger("allow").id());
		assertThat(find("skip")).extracting(Schedule::nextRun, Schedule::lastTaskId)
			.containsExactly(skip.nextRun(), run.id());
		assertThat(find("allow").paused()).isTrue();
		openLatches();
		run.get(TestTimeout.WAIT);
		assertThat(this.schedules.trigger("skip").id()).isNotEqualTo(run.id());
	}

	@Test
	void registeringAgainChangesNothingAndReplacingKeepsPauseAndLastRun() {
		begin();
		this.schedules.every("report", HOUR, NOTE);
		String run = this.schedules.trigger("report").id();
		Schedule before = find("report");
		Supplier<String> version = () -> this.app.bean(Broker.class)
			.schedules()
			.find("default", "report")
			.join()
			.entries()
			.get(0)
			.version();
		String stored = version.get();
		assertThat(this.schedules.every("report", HOUR, NOTE)).isEqualTo(before);
		assertThat(version.get()).isEqualTo(stored);
		assertThat(this.schedules.every("report", HOUR, NOTE.withHeader("a", "b")).nextRun())
			.isEqualTo(before.nextRun());
		this.schedules.pause("report");
		this.schedules.cron("report", "@daily", ZoneId.of("Asia/Tokyo"), NOTE.withQueue("other"));
		assertThat(this.schedules.list(ScheduleFilter.all().withTaskName("note"))).containsExactly(
				new Schedule("report", "note", "other", Schedule.Kind.CRON, "@daily", ZoneId.of("Asia/Tokyo"), null,
						Overlap.SKIP, Missed.RUN_ONCE, null, true, null, before.lastRun(), run));
	}

	@Test
	void idRegisteredInTwoQueuesAtOnceEndsInOne() {
		begin("tick.cron=-");
		List<String> ids = IntStream.range(10, 40).mapToObj(Integer::toString).toList();
		for (String id : ids) {
			CompletableFuture<Schedule> rival = CompletableFuture
				.supplyAsync(() -> this.schedules.every(id, HOUR, NOTE.withQueue("a")));
			this.schedules.every(id, HOUR, NOTE.withQueue("b"));
			rival.join();
		}
		assertThat(ids(ScheduleFilter.all())).isEqualTo(ids);
	}

	@Test
	void listFiltersAndPagesAcrossQueues() {
		begin("tick.cron=0 0 29 2 *");
		Instant soon = this.schedules.every("a <b>", HOUR, NOTE).nextRun();
		Instant later = this.schedules
			.every("b", HOUR.multipliedBy(2), TaskCall.of(ScheduledRuns::hold).withQueue("other"))
			.nextRun();
		this.schedules.cron("c", "@daily", ZoneOffset.UTC, NOTE);
		this.schedules.pause("c");
		ScheduleFilter all = ScheduleFilter.all();
		assertThat(ids(all)).containsExactly("a <b>", "b", "c", Ticker.ID);
		assertThat(ids(all.withKind(Schedule.Kind.CRON))).containsExactly("c", Ticker.ID);
		assertThat(ids(all.withTaskName("note"))).containsExactly("a <b>", "c");
		assertThat(ids(all.withKind(Schedule.Kind.INTERVAL).withNextRunBetween(soon, later))).containsExactly("a <b>",
				"b");
		assertThat(ids(all.withNextRunBetween(soon.plusMillis(1), later.minusMillis(1)).withTaskName("note")))
			.isEmpty();
		assertThat(ids(all.withAfter("a <b>").withLimit(2))).containsExactly("b", "c");
	}

	@Test
	void annotatedScheduleGoesByItsTasksNameAndCannotBeReplaced() {
		begin();
		assertThat(find("tick")).extracting(Schedule::id, Schedule::declaredBy, Schedule::zone)
			.containsExactly(Ticker.ID, "shop", ZoneId.of("UTC"));
		assertThatIllegalStateException().isThrownBy(() -> this.schedules.cancel("tick"))
			.withMessageContaining("Pause it");
		for (String id : List.of("tick", Ticker.ID)) {
			assertThatExceptionOfType(TaskValidationException.class)
				.isThrownBy(() -> this.schedules.every(id, HOUR, NOTE))
				.withMessageContaining("belongs to a @Recurring task");
		}
	}

	@Test
	void badScheduleIsRefusedAndLeavesTheOldOne() {
		begin("tick.cron=-", "chicory.limits.llm.cost=10", "chicory.limits.llm.per=1m",
				"chicory.tasks[hold].limit=llm");
		Schedule good = this.schedules.every("s", HOUR, NOTE);
		assertRefused(() -> this.schedules.cron("s", "61 * * * *", ZoneOffset.UTC, NOTE), "cannot be read");
		assertRefused(() -> this.schedules.cron("s", "0 0 30 2 *", ZoneOffset.UTC, NOTE), "never fires");
		assertRefused(() -> this.schedules.every("s", Duration.ofMillis(999), NOTE), "between a second");
		assertRefused(() -> this.schedules.every("s", HOUR, TaskCall.named("greet")), "argument");
		assertRefused(() -> this.schedules.every("s", HOUR, NOTE.withQueue("a b")), "queue");
		assertRefused(() -> this.schedules.every("s", HOUR, TaskCall.of(ScheduledRuns::hold).withCost(11)), "cost");
		Stream.of("", "a\nb", "x".repeat(201))
			.forEach((id) -> assertRefused(() -> this.schedules.every(id, HOUR, NOTE), "its id must be"));
		Stream
			.of(NOTE.withId("x"), NOTE.withDelay(HOUR), NOTE.withEta(Instant.now()), NOTE.unique(),
					NOTE.debounce("k", HOUR))
			.forEach(
					(call) -> assertRefused(() -> this.schedules.every("s", HOUR, call), "cannot have an id, a delay"));
		assertThat(this.schedules.list(ScheduleFilter.all())).containsExactly(good);
	}

	private static void assertRefused(Runnable registration, String cause) {
		assertThatExceptionOfType(TaskValidationException.class).isThrownBy(registration::run)
			.withMessageContaining(cause);
	}

}
