package io.chicory.internal.worker;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

import io.chicory.ChicoryTask;
import io.chicory.DeliveryMode;
import io.chicory.Retry;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.admin.LimitRule;
import io.chicory.admin.QueueInfo;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TaskLatch;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;
import io.chicory.testing.TestWorkers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** Checks a limit's rate, cost and pause against the times at which tasks start. */
class RateLimitTests {

	private static final Duration SECOND = Duration.ofSeconds(1);

	@AutoClose
	private final Apps apps = new Apps();

	private final Api api = new Api();

	private App start(TestWorkers fleet, String... settings) {
		App app = fleet.start(this.apps, this.api,
				Stream.of(settings).map("chicory.limits.api."::concat).toArray(String[]::new));
		// Without a warm-up, class loading would delay the first measured start.
		app.run(TaskCall.of(Api::free));
		return app;
	}

	private static TaskCall<Integer> call(long cost) {
		return TaskCall.of(Api::call, cost).withCost(cost);
	}

	private static void runAll(App app, List<? extends TaskCall<Integer>> calls) {
		assertThat(app.tasks().<Integer>enqueueAll(calls))
			.allSatisfy((handle) -> assertThat(handle.get(TestTimeout.WAIT)).as("retries").isZero());
	}

	private long maxInAnySecond(ToLongFunction<Start> amount) {
		List<Start> starts = List.copyOf(this.api.starts);
		return starts.stream()
			.mapToLong((first) -> starts.stream()
				.filter((start) -> start.nanos() >= first.nanos() && start.nanos() - first.nanos() < SECOND.toNanos())
				.mapToLong(amount)
				.sum())
			.max()
			.orElseThrow();
	}

	@ParameterizedTest
	@EnumSource
	void backlogKeepsToItsRateAndHoldsUpNoOtherTask(TestWorkers fleet) {
		App app = start(fleet, "rate=5", "per=1s");
		app.tasks().enqueueAll(Collections.nCopies(10_000, call(1)));
		runAll(app, Collections.nCopies(10, TaskCall.of(Api::free)));
		await().until(() -> this.api.starts.size() >= 15);
		assertThat(app.admin().queue("default").throttled()).isGreaterThan(9_700);
		assertThat(maxInAnySecond((start) -> 1)).isEqualTo(5);
		assertThat(this.api.starts).extracting(Start::retries).containsOnly(0);
	}

	@ParameterizedTest
	@EnumSource
	void rateAndCostHoldTogetherAndLeaveNothingBehind(TestWorkers fleet) {
		App app = start(fleet, "rate=4", "cost=100", "per=1s");
		runAll(app, Stream.of(1, 1, 1, 1, 1, 60, 39, 50, 50).map(RateLimitTests::call).toList());
		assertThat(maxInAnySecond((start) -> 1)).isEqualTo(4);
		assertThat(maxInAnySecond(Start::cost)).isEqualTo(100);
		TestWorkers.awaitNothingLeft(this.apps);
	}

	@ParameterizedTest
	@EnumSource
	void tasksThatStillRunDoNotStretchThePeriod(TestWorkers fleet) {
		App app = start(fleet, "rate=1", "per=100ms");
		app.tasks()
			.enqueueAll(List.of(TaskCall.of(Api::hold), TaskCall.of(Api::holdAtMostOnce), TaskCall.of(Api::hold)));
		this.api.latch.awaitCallers(3);
		this.api.latch.open();
		TestWorkers.awaitNothingLeft(this.apps);
	}

	@ParameterizedTest
	@EnumSource
	void tasksThatStillRunDoNotStretchThePeriodOfAKeysOwnRule(TestWorkers fleet) {
		App app = start(fleet, "concurrency=9");
		app.admin().setLimit("api", "a", LimitRule.ofRate(1).withPer(Duration.ofMillis(100)));
		app.tasks()
			.enqueueAll(Stream.of(TaskCall.of(Api::hold), TaskCall.of(Api::holdAtMostOnce), TaskCall.of(Api::hold))
				.map((call) -> call.withLimitKey("a"))
				.toList());
		this.api.latch.awaitCallers(3);
		this.api.latch.open();
		app.admin().clearLimit("api", "a");
		TestWorkers.awaitNothingLeft(this.apps);
	}

	@ParameterizedTest
	@EnumSource
	void reportedCostReplacesTheEstimateForItsKeyAlone(TestWorkers fleet) {
		App app = start(fleet, "cost=100", "per=1h");
		runAll(app, List.of(TaskCall.of(Api::report, 10L).withCost(100), call(80)));
		app.run(TaskCall.of(Api::reportAtMostOnce, 10L).withCost(0));
		TaskHandle<Integer> over = app.enqueue(TaskCall.of(Api::call, 1L));
		app.run(call(100).withLimitKey("other"));
		assertThat(app.admin().queue("default").throttled()).isOne();
		assertThat(over.state()).isEqualTo(TaskState.PENDING);
	}

	@ParameterizedTest
	@EnumSource
	void pauseHoldsEveryKeyButNoTaskOutsideTheLimit(TestWorkers fleet) {
		App app = start(fleet, "rate=100", "per=1s");
		TaskHandle<Integer> refused = app.enqueue(TaskCall.of(Api::backOffOnce, Duration.ofHours(1)).withLimitKey("a"));
		await().until(() -> refused.state() == TaskState.RETRY);
		app.tasks().enqueueAll(List.of(call(1), call(1).withLimitKey("b")));
		app.run(TaskCall.of(Api::free));
		assertThat(app.admin().queue("default").throttled()).isEqualTo(2);
		assertThat(this.api.starts).hasSize(1);
	}

	@ParameterizedTest
	@EnumSource
	void limitGoesOnAfterItsPause(TestWorkers fleet) {
		App app = start(fleet, "concurrency=2");
		Duration pause = Duration.ofMillis(400);
		TaskHandle<Integer> refused = app.enqueue(TaskCall.of(Api::backOffOnce, pause));
		await().until(() -> refused.state() == TaskState.RETRY || this.api.starts.size() > 1);
		app.run(call(1).withLimitKey("b"));
		assertThat(refused.get(TestTimeout.WAIT)).isOne();
		assertThat(this.api.starts.get(1).nanos() - this.api.starts.get(0).nanos())
			.isGreaterThanOrEqualTo(pause.toNanos());
		TestWorkers.awaitNothingLeft(this.apps);
	}

	@Test
	void callsFromProducersThatDoNotKnowTheLimitAreLimitedToo() {
		App app = start(TestWorkers.REDIS, "cost=10", "per=1h");
		App stranger = this.apps.start();
		stranger.tasks()
			.enqueueAll(Collections.nCopies(3, TaskCall.named("Api.call", 5).withCost(5).withLimitKey("a")));
		for (int i = 0; i < 3; i++) {
			TestRedis.shared().commands().xadd(this.apps.key("stream:default"), "data", """
					{"id": "foreign-%d", "name": "Api.call", "args": [6], "limit_key": "b", "cost": 6}""".formatted(i));
		}
		await().untilAsserted(() -> assertThat(app.admin().queue("default"))
			.extracting(QueueInfo::ready, QueueInfo::running, QueueInfo::throttled)
			.containsExactly(0L, 0L, 3L));
		await().until(() -> this.api.starts.size() >= 3);
		assertThat(this.api.starts).extracting(Start::cost).containsExactlyInAnyOrder(5L, 5L, 6L);
	}

	@ParameterizedTest
	@EnumSource
	void retriesAndReplayedDeadLettersCountAgainstTheRate(TestWorkers fleet) {
		App app = start(fleet, "rate=3", "per=1h");
		app.failureOf(TaskCall.of(Api::fail));
		app.admin().replayDeadLetter("default", app.awaitDeadLetters(1).get(0).id(), true);
		await().until(() -> this.api.starts.size() == 3 && app.admin().queue("default").throttled() == 1);
		app.run(TaskCall.of(Api::free));
		assertThat(this.api.starts).extracting(Start::retries).containsExactly(0, 1, 0);
	}

	record Start(long nanos, long cost, int retries) {
	}

	static class Api {

		final List<Start> starts = new CopyOnWriteArrayList<>();

		final TaskLatch latch = new TaskLatch();

		@ChicoryTask(limit = "api")
		int call(TaskContext task, long cost) {
			this.starts.add(new Start(System.nanoTime(), cost, task.retries()));
			return task.retries();
		}

		@ChicoryTask(limit = "api")
		int report(TaskContext task, long cost) {
			task.reportCost(cost);
			return task.retries();
		}

		@ChicoryTask(limit = "api", delivery = DeliveryMode.AT_MOST_ONCE)
		void reportAtMostOnce(TaskContext task, long cost) {
			task.reportCost(cost);
		}

		@ChicoryTask(limit = "api")
		int backOffOnce(TaskContext task, Duration pause) {
			if (call(task, 1) == 0) {
				task.retryAndPauseLimit(pause);
			}
			return task.retries();
		}

		@ChicoryTask(limit = "api", retry = @Retry(maxRetries = 1))
		void fail(TaskContext task) {
			call(task, 1);
			throw new IllegalStateException();
		}

		@ChicoryTask(limit = "api")
		void hold() throws InterruptedException {
			this.latch.awaitOpen();
		}

		@ChicoryTask(limit = "api", delivery = DeliveryMode.AT_MOST_ONCE)
		void holdAtMostOnce() throws InterruptedException {
			this.latch.awaitOpen();
		}

		@ChicoryTask
		int free(TaskContext task) {
			return task.retries();
		}

	}

}
