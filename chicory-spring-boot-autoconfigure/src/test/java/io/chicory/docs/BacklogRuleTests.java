package io.chicory.docs;

import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.admin.LimitRule;
import io.chicory.autoconfigure.ChicoryActuatorAutoConfiguration;
import io.chicory.internal.actuate.ChicoryHealthIndicator;
import io.chicory.internal.actuate.QueueMeters;
import io.chicory.internal.store.Broker;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TaskLatch;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Evaluates the manual's alert and scaling rules against the gauges of real workers. A
 * backlog that lacks only workers must trigger both rules, and one that only a limit
 * holds back must trigger neither.
 */
class BacklogRuleTests {

	private static final String QUEUE = "billing";

	private static final int SLOTS = 4;

	private static final String RULES = String.join("\n", Page.of("docs/monitoring.md").blocks("yaml"));

	// The alert's minutes are read as tenths of a second, so that the test need not wait.
	private static final double ALERT_SECONDS = Double
		.parseDouble(rule("expr: max by \\(queue\\) \\(chicory_queue_oldest_seconds\\) > (\\d+)")) / 600;

	private static final List<String> SCALING_STATES = List.of(rule(
			"query: sum\\(max by \\(state\\) \\(chicory_queue_depth\\{queue=\"billing\", state=~\"([a-z|]+)\"}\\)\\)")
		.split("\\|"));

	@AutoClose
	private final Apps apps = new Apps();

	private final TaskLatch latch = new TaskLatch();

	private static String rule(String pattern) {
		Matcher rule = Pattern.compile(pattern).matcher(RULES);
		assertThat(rule.find()).as("docs/monitoring.md has a rule like %s", pattern).isTrue();
		return rule.group(1);
	}

	@ParameterizedTest
	@CsvSource({ "redis, true", "redis, false", "memory, true", "memory, false" })
	void keyedBacklogThatLacksWorkersTriggersBothRules(String broker, boolean limited) {
		App app = startWorker("chicory.broker.type=" + broker, "chicory.limits.tenant.concurrency=4");
		Stream.of("a", "b", "c")
			.forEach((key) -> enqueue(app, 10, limited ? limited(key) : TaskCall.of(Jobs::plain).withFairnessKey(key)));
		this.latch.awaitCallers(SLOTS);
		await().until(() -> read(app).alerts());
		long ready = (limited ? 12 : 30) - SLOTS;
		assertThat(read(app).workersWanted()).isEqualTo(limited ? 3 : 8);
		assertThat(health(app).get("queues")).isEqualTo(Map.of(QUEUE, Map.of("ready", ready, "running", (long) SLOTS,
				"throttled", 30 - SLOTS - ready, "scheduled", 0L, "waiting", 0L, "deadLetters", 0L)));
	}

	@Test
	void workersThatTheScalingRuleAsksForEndTheAlert() {
		String limit = "chicory.limits.tenant.concurrency=4";
		App console = startConsole(limit);
		Stream.of("a", "b", "c").forEach((key) -> enqueue(console, 10, limited(key)));
		await().until(() -> read(console).alerts());
		assertThat(health(console)).containsEntry("queuesWithoutWorker", List.of(QUEUE));
		int wanted = read(console).workersWanted();
		IntStream.range(0, wanted).forEach((worker) -> startWorker(limit));
		this.latch.awaitCallers(12);
		assertThat(read(console)).isEqualTo(new Reading(0, 3));
	}

	@ParameterizedTest
	@CsvSource({ "redis, concurrency=1", "redis, rate=1 per=1h", "redis, total.concurrency=2",
			"redis, total.rate=2 per=1h", "memory, concurrency=1", "memory, rate=1 per=1h",
			"memory, total.concurrency=2", "memory, total.rate=2 per=1h" })
	void backlogThatOnlyALimitOrAPauseHoldsBackTriggersNeitherRule(String broker, String settings) {
		App app = startWorker(Stream
			.concat(Stream.of("chicory.broker.type=" + broker),
					Stream.of(settings.split(" ")).map("chicory.limits.tenant."::concat))
			.toArray(String[]::new));
		app.admin().pauseKey("tenant", "paused");
		Stream.of("paused", "a", "b").forEach((key) -> enqueue(app, 50, limited(key)));
		this.latch.awaitCallers(2);
		assertThat(read(app)).isEqualTo(new Reading(0, 1));
		assertThat(app.admin().queue(QUEUE).throttled()).isEqualTo(148);
	}

	@ParameterizedTest
	@ValueSource(strings = { "redis", "memory" })
	void raisingAKeysLimitBeyondTheWorkersTriggersBothRules(String broker) {
		App app = startWorker("chicory.broker.type=" + broker, "chicory.limits.tenant.concurrency=1");
		enqueue(app, 50, limited("a"));
		this.latch.awaitCallers(1);
		app.admin().setLimit("tenant", "a", LimitRule.ofConcurrency(20));
		this.latch.awaitCallers(SLOTS);
		await().until(() -> read(app).alerts());
		assertThat(read(app).workersWanted()).isEqualTo(5);
	}

	@ParameterizedTest
	@ValueSource(strings = { "redis", "memory" })
	void backlogAgesWhileTooFewWorkersKeepFinishingTasks(String broker) {
		App app = startWorker("chicory.broker.type=" + broker, "chicory.limits.tenant.concurrency=4");
		Stream.of("a", "b", "c").forEach((key) -> enqueue(app, 300, TaskCall.of(Jobs::paced).withLimitKey(key)));
		Semaphore finishes = app.bean(Jobs.class).finishes;
		await().pollInterval(Duration.ofMillis(50)).until(() -> {
			finishes.release();
			return read(app).alerts() && app.worker().stats().tasksProcessed() > 12;
		});
	}

	@ParameterizedTest
	@ValueSource(strings = { "redis", "memory" })
	void backlogAgesOnceItsRateAllowsMoreThoughNoWorkerIsLeftToNotice(String broker) {
		App app = startWorker("chicory.broker.type=" + broker, "chicory.limits.tenant.rate=2",
				"chicory.limits.tenant.per=500ms");
		this.latch.open();
		enqueue(app, 200, limited("a"));
		this.latch.awaitCallers(2);
		app.worker().stop();
		await().until(() -> read(app).alerts());
		assertThat(app.admin().queue(QUEUE).ready()).isEqualTo(2);
	}

	@Test
	void backlogAgesIfItsOnlyWorkerIsLostWithAllThePermits() throws IOException {
		String limit = "chicory.limits.tenant.concurrency=1";
		App console = startConsole(limit);
		enqueue(console, 50, limited("a"));
		try (FaultyProxy proxy = new FaultyProxy(TestRedis.shared());
				App worker = startWorker(limit, "chicory.broker.redis.url=" + proxy.url(),
						"chicory.broker.redis.claim-min-idle-ms=1000")) {
			this.latch.awaitCallers(1);
			proxy.goDown();
			await().until(() -> read(console).alerts());
			assertThat(read(console).workersWanted()).isOne();
			proxy.comeUp();
		}
	}

	private App startConsole(String limit) {
		return this.apps.with(Jobs.class, Actuator.class).customize(this::shareLatch).producerOnly().set(limit).start();
	}

	private App startWorker(String... properties) {
		return this.apps.with(Jobs.class, Actuator.class)
			.customize(this::shareLatch)
			.set("chicory.worker.concurrency=" + SLOTS, "chicory.worker.prefetch=0",
					"chicory.worker.shutdown-timeout=0s")
			.set(properties)
			.start();
	}

	private void shareLatch(SpringApplicationBuilder application) {
		application.initializers((context) -> context.getBeanFactory().registerSingleton("latch", this.latch));
	}

	private static TaskCall<Void> limited(String key) {
		return TaskCall.of(Jobs::limited).withLimitKey(key);
	}

	private static void enqueue(App app, int count, TaskCall<Void> call) {
		app.tasks().enqueueAll(Collections.nCopies(count, call));
	}

	// The gauges are bound anew, because they keep a value for a while.
	private static Reading read(App app) {
		MeterRegistry registry = new SimpleMeterRegistry();
		try (QueueMeters meters = new QueueMeters(app.admin(), app.bean(Broker.class), null)) {
			meters.bindTo(registry);
			double tasks = SCALING_STATES.stream()
				.mapToDouble((state) -> registry.get("chicory.queue.depth")
					.tags("queue", QUEUE, "state", state)
					.gauge()
					.value())
				.sum();
			return new Reading(
					registry.get("chicory.queue.oldest").tag("queue", QUEUE).timeGauge().value(TimeUnit.SECONDS),
					(int) Math.ceil(tasks / SLOTS));
		}
	}

	private static Map<String, Object> health(App app) {
		return app.bean(ChicoryHealthIndicator.class).health().getDetails();
	}

	/**
	 * Holds what the rules see.
	 *
	 * @param oldestSeconds the value of the alert's expression
	 * @param workersWanted what KEDA scales to, with a worker's slots as the threshold
	 */
	private record Reading(double oldestSeconds, int workersWanted) {

		boolean alerts() {
			return this.oldestSeconds > ALERT_SECONDS;
		}

	}

	@ImportAutoConfiguration(ChicoryActuatorAutoConfiguration.class)
	static class Actuator {

	}

	static class Jobs {

		final Semaphore finishes = new Semaphore(0);

		private final TaskLatch latch;

		Jobs(TaskLatch latch) {
			this.latch = latch;
		}

		@ChicoryTask(queue = QUEUE, limit = "tenant")
		void limited() throws InterruptedException {
			this.latch.awaitOpen();
		}

		@ChicoryTask(queue = QUEUE, limit = "tenant")
		void paced() throws InterruptedException {
			this.finishes.acquire();
		}

		@ChicoryTask(queue = QUEUE)
		void plain() throws InterruptedException {
			this.latch.awaitOpen();
		}

	}

}
