package io.chicory.format;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import io.chicory.Priority;
import io.chicory.TaskCall;
import io.chicory.TaskFailedException;
import io.chicory.TaskHandle;
import io.chicory.TaskRetryListener;
import io.chicory.TaskSchedules;
import io.chicory.TaskState;
import io.chicory.TaskUpdate;
import io.chicory.admin.DeadLetter;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskQuery;
import io.chicory.event.TaskEvent;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

/**
 * Tests that the current workers finish all the work in the stored samples of {@code
 * api/format-1}, and repeat none of it.
 */
class Format1WorkTests {

	private static final Duration LEASE = Duration.ofSeconds(2);

	@AutoClose
	private final SampleEnvironment environment = SampleEnvironment.loadedWith("format-1");

	private final String url = this.environment.redis.url();

	private App app;

	Format1WorkTests() throws IOException {
	}

	private static App start(Apps.Builder worker) {
		return worker.lease(LEASE)
			.set("chicory.limits.model.rate=2", "chicory.limits.model.cost=100", "chicory.limits.model.per=200ms")
			.start();
	}

	@Test
	void everyTaskEndsAndNothingIsLeft() {
		App producer = this.environment.withSharedDatabase(this.url).start();
		callAgainWithStoredKeys(producer);
		Map<String, Instant> scheduledTimes = Stream.of("often", "shop:sweep")
			.collect(Collectors.toMap(Function.identity(),
					(id) -> producer.admin().schedules().find(id).orElseThrow().nextRun()));
		this.app = start(this.environment
			.withSharedDatabase(this.url, Shop.class, Shop.Newcomer.class,
					SampleEnvironment.DatabaseConfiguration.class, RetryDelays.class)
			.set(this.environment.outbox())
			.set("chicory.worker.queue=default,limited,partners,flows,paused"));

		finishTasks();
		finishFailures();
		finishWorkflows();
		replayDeadLetters();
		finishOutbox();
		finishSchedules(scheduledTimes);
		cancelWhatWaitsForACentury();

		this.environment.assertNothingIsLeft(0, "chicory:queues", "chicory:gates:partners", "chicory:schedules:default",
				"chicory:schedules:default:ids", "chicory:schedules:default:due:shop");
		Queue<String> ran = this.app.bean(Shop.class).ran;
		assertThat(ran).containsExactlyInAnyOrder("ready-high", "ready-normal", "ready-low", "leased", "delayed",
				"whole", "foreign", "postponed", "unknown", "described", "retrying", "policy", "policy", "policy",
				"policy", "policy", "retry-on", "ignore-on", "unique-key", "unique-arguments", "debounced",
				"replacement", "admitted", "parked-2", "parked-1", "parked-low", "delayed-limited", "over-rate",
				"charge forewarned", "packing", "second child", "dead", "dead child", "twin", "twin", "row-plain",
				"row-limited", "scheduled-limited");
		assertThat(ran).containsSubsequence("admitted", "parked-2", "parked-1", "parked-low");
	}

	@Test
	void followUpsAndPendingResultsOfADeadWorkerAreDelivered() {
		this.app = start(this.environment.withSeparateBackend(this.url, Shop.class));
		assertResult("elder", "last words, old receipt");
		this.environment.assertNothingIsLeft(1, "chicory:queues", "chicory:schedules:{default}",
				"chicory:schedules:{default}:ids", "chicory:schedules:{default}:due:shop");
		this.environment.assertNothingIsLeft(2);
		assertResult(this.app.admin().task("elder").orElseThrow().children().get(0).id(), "last words, old receipt");
		assertThat(this.app.bean(Shop.class).ran).isEmpty();
	}

	private void callAgainWithStoredKeys(App producer) {
		assertThat(Stream.of(TaskCall.of(Shop::echo, "same key").unique("order 7"),
				TaskCall.of(Shop::describe, Shop.ORDER).unique(),
				TaskCall.of(Shop::echo, "replacement").debounce("open", Duration.ofMillis(1)),
				TaskCall.of(Shop::echo, "same id").withId("succeeded")))
			.allMatch((call) -> producer.enqueue(call).isDuplicate());
	}

	private void finishTasks() {
		Stream
			.of("ready-high", "ready-normal", "ready-low", "leased", "delayed", "whole", "foreign", "postponed",
					"admitted", "parked-1", "parked-2", "parked-low", "delayed-limited", "over-rate")
			.forEach((id) -> assertResult(id, "did " + id));
		assertResult("retrying", 2);
		assertThat(this.app.tasks().handle("described", Shop.Description.class).get(TestTimeout.WAIT))
			.isEqualTo(new Shop.Description(Shop.ORDER, Map.of("tenant", "acme")));
	}

	private void finishFailures() {
		assertFailure("started", "at-most-once");
		assertFailure("timed", "50ms");
		Stream.of("policy", "retry-on", "ignore-on").forEach((id) -> assertFailure(id, "Declined"));
		await().untilAsserted(() -> assertThat(this.app.bean(RetryDelays.class).millis).containsExactlyInAnyOrder(20L,
				40L, 60L, 70L));
	}

	private void finishWorkflows() {
		assertResult("sleeping", "old receipt");
		assertResult("packing", "old receipt, did packing");
		assertResult("forewarned", "new receipt to Lima");
		assertResult("lapsing", "old receipt TIMED_OUT []");

		assertThat(handle("asking").approve("pay", "clerk", "Again")).isFalse();
		assertThat(handle("asking").approve("pay", "director", "Agreed")).isTrue();
		assertResult("asking", "old receipt APPROVED [clerk: Within budget, director: Agreed]");

		Queue<Object> updates = new ConcurrentLinkedQueue<>();
		CompletableFuture<Void> followed = handle("listening").subscribe((update) -> updates
			.add((update instanceof TaskUpdate.Output output) ? output.number() + " " + output.value() : update));
		assertThat(handle("listening").signal("address", "Rome")).isTrue();
		assertResult("listening", "old receipt to Rome");
		assertThat(followed).succeedsWithin(TestTimeout.WAIT);
		assertThat(updates).containsExactly(new TaskUpdate.Progress(1, 0.25, "Charging"), "2 first", "3 last");

		assertThat(handle("unknown").state()).isEqualTo(TaskState.PENDING);
		assertThat(this.app.admin().resumeQueue("paused")).isTrue();
		assertResult("unknown", "did unknown");
		assertResult("parent", List.of("did first child", "did second child"));
	}

	private void replayDeadLetters() {
		TaskAdmin admin = this.app.admin();
		assertThat(admin.replayDeadLetters(TaskQuery.all().withName("fragile"), true, (count) -> {
		})).isEqualTo(4);
		assertResult("dead", "did dead");
		await().until(() -> admin.task("guardian").orElseThrow().children().get(0).state() == TaskState.SUCCESS);
		assertThat(admin.replayDeadLetters(TaskQuery.all().withName("guardian"), true, (count) -> {
		})).isOne();
		assertResult("guardian", "old receipt, did dead child");
		assertThat(admin.deadLetters("default", 10)).extracting(DeadLetter::taskId)
			.containsExactlyInAnyOrder("unreadable", "started", "timed", "policy", "retry-on", "ignore-on");
		admin.purgeDeadLetters("default");
	}

	private void finishOutbox() {
		this.environment.awaitEmptyOutbox();
		assertResult("row-limited", "did row-limited");
		assertThat(this.app.admin().task("row-delayed").orElseThrow().summary().priority()).isEqualTo(Priority.HIGH);
		assertThat(this.app.enqueue(TaskCall.of(Shop::echo, "same key").unique("row")).id()).isEqualTo("row-delayed");
	}

	// A schedule may fire again while the test runs, so its runs are not counted.
	private void finishSchedules(Map<String, Instant> scheduledTimes) {
		TaskSchedules schedules = this.app.admin().schedules();
		Queue<String> fired = this.app.bean(Shop.class).fired;
		await().untilAsserted(() -> assertThat(fired).containsOnlyOnce("interval often " + scheduledTimes.get("often"),
				"sweep shop:sweep " + scheduledTimes.get("shop:sweep")));
		assertThat(fired).noneMatch((run) -> run.startsWith("cron"));
		assertThat(schedules.resume("nightly")).isTrue();
		schedules.trigger("nightly").get(TestTimeout.WAIT);
		assertThat(fired).anyMatch((run) -> run.startsWith("cron nightly"));
		assertThat(schedules.trigger("limited").get(TestTimeout.WAIT)).isEqualTo("did scheduled-limited");
		assertThat(List.of("often", "nightly", "limited")).allMatch(schedules::cancel);
	}

	private void cancelWhatWaitsForACentury() {
		for (String id : List.of("distant", "foreign-eta", "row-delayed", "row-eta")) {
			await().untilAsserted(() -> assertThat(handle(id).state()).as(id).isEqualTo(TaskState.SCHEDULED));
			assertThat(handle(id).cancel()).as(id).isTrue();
		}
		assertThat(handle("backing-off").cancel()).isTrue();
	}

	private TaskHandle<Object> handle(String id) {
		return this.app.admin().handle(id);
	}

	private void assertResult(String id, Object result) {
		assertThat(handle(id).get(TestTimeout.WAIT)).as(id).isEqualTo(result);
	}

	private void assertFailure(String id, String reason) {
		assertThatExceptionOfType(TaskFailedException.class).as(id)
			.isThrownBy(() -> handle(id).get(TestTimeout.WAIT))
			.withMessageContaining(reason);
	}

	static class RetryDelays implements TaskRetryListener {

		final Queue<Long> millis = new ConcurrentLinkedQueue<>();

		@Override
		public void onRetry(TaskEvent.RetryScheduled retry) {
			this.millis.add(retry.delay().toMillis());
		}

	}

}
