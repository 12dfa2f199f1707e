package io.chicory.internal.actuate;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;

import io.chicory.ChicoryTask;
import io.chicory.Retry;
import io.chicory.TaskCall;
import io.chicory.internal.store.Broker;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TaskLatch;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests the Actuator endpoint's overview, the health indicator and the meters over HTTP.
 */
class ActuatorTests {

	private static final HttpClient HTTP = HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();

	@AutoClose
	private final Apps apps = new Apps();

	private App app;

	@Test
	void endpointHealthAndMetersShowTrueCounts() throws Exception {
		start("chicory.worker.concurrency=1", "chicory.worker.prefetch=0", "chicory.worker.heartbeat-interval=100ms",
				"spring.jackson.property-naming-strategy=SNAKE_CASE", "chicory.limits.serial.concurrency=1",
				"chicory.tasks[Jobs.hold].limit=serial");
		this.app.run(TaskCall.of(Jobs::succeed));
		this.app.failureOf(TaskCall.of(Jobs::fail));
		this.app.enqueue(TaskCall.of(Jobs::hold));
		latch().awaitCallers(1);
		this.app.tasks().enqueueAll(Collections.nCopies(2, TaskCall.of(Jobs::succeed)));
		this.app.tasks().enqueueAll(Collections.nCopies(3, TaskCall.of(Jobs::succeed).withDelay(Duration.ofHours(1))));
		this.app.tasks().enqueueAll(Collections.nCopies(4, TaskCall.of(Jobs::hold)));
		this.app.enqueue(TaskCall.of(Jobs::succeed).withQueue("orphan"));
		await().untilAsserted(this::assertOverview);
		JsonNode health = health(200);
		assertThat(health.at("/details/queues/default").toString())
			.isEqualTo("{\"deadLetters\":1,\"ready\":2,\"running\":1,\"scheduled\":3,\"throttled\":4,\"waiting\":0}");
		assertThat(health.at("/details/queuesWithoutWorker").toString()).isEqualTo("[\"orphan\"]");
		assertThat(health.at("/details/worker/id").asString()).isEqualTo(this.app.worker().stats().workerId());
		await().untilAsserted(this::assertMeters);
		latch().open();
	}

	private void assertOverview() throws Exception {
		JsonNode overview = get("chicory", 200);
		assertThat(overview.propertyNames()).containsExactlyInAnyOrder("queues", "workers", "tasks");
		ObjectNode queue = (ObjectNode) overview.at("/queues/0");
		assertThat(queue.remove("oldestReadySeconds").asDouble()).isStrictlyBetween(0.0, 120.0);
		assertThat(queue).isEqualTo(JsonMapper.shared()
			.readTree(
					"""
							{"name": "default", "ready": 2, "scheduled": 3, "throttled": 4, "running": 1, "waiting": 0, "deadLetters": 1, "paused": false}"""));
		assertThat(overview.get("queues").findValuesAsString("name")).containsExactly("default", "orphan");
		assertThat(overview.get("workers")).singleElement()
			.extracting((worker) -> List.of(worker.get("tasksProcessed").asInt(), worker.get("tasksFailed").asInt(),
					worker.get("activeTasks").asInt()))
			.isEqualTo(List.of(4, 3, 1));
		assertThat(overview.get("tasks").findValuesAsString("name")).containsExactly("Jobs.fail", "Jobs.hold",
				"Jobs.succeed");
		assertThat(overview.at("/tasks/0/retry/maxRetries").asInt()).isEqualTo(2);
	}

	private void assertMeters() throws Exception {
		for (Map.Entry<String, Integer> state : Map
			.of("ready", 2, "scheduled", 3, "throttled", 4, "running", 1, "waiting", 0, "dead", 1)
			.entrySet()) {
			assertThat(meter("queue.depth?tag=queue:default&tag=state:" + state.getKey())).as(state.getKey())
				.isEqualTo((double) state.getValue());
		}
		assertThat(meter("queue.depth?tag=queue:orphan&tag=state:ready")).isOne();
		assertThat(meter("queue.oldest?tag=queue:default")).isStrictlyBetween(0.0, 120.0);
		assertThat(meter("workers.active")).isOne();
		assertThat(meter("worker.heartbeat.age")).isBetween(0.0, 30.0);
		assertThat(meter("task.active")).isOne();
		assertThat(meter("task.stuck")).isZero();
		assertThat(meter("task.wait?tag=queue:default")).isEqualTo(5);
		assertThat(meter("task.wait?tag=task:Jobs.fail")).isEqualTo(3);
		assertThat(meter("task.execution?tag=task:Jobs.succeed&tag=queue:default&tag=outcome:success")).isOne();
		assertThat(meter("task.execution?tag=task:Jobs.fail&tag=outcome:retry")).isEqualTo(2);
		assertThat(meter("task.execution?tag=task:Jobs.fail&tag=outcome:failure")).isOne();
	}

	@Test
	void healthGoesDownWithRedisAndComesBackUnaided() throws Exception {
		try (FaultyProxy proxy = new FaultyProxy(TestRedis.shared())) {
			start("chicory.broker.redis.url=" + proxy.url());
			assertThat(health(200).at("/details/backend").asString()).isEqualTo("up");
			proxy.goDown();
			await().untilAsserted(() -> assertThat(health(503).at("/details/worker/stalledQueues").toString())
				.isEqualTo("[\"default\"]"));
			assertThat(health(503).at("/details/broker").asString()).contains("Redis");
			assertThat(meter("queue.depth?tag=queue:default&tag=state:ready")).isNaN();
			assertThat(meter("workers.active")).isNaN();
			proxy.comeUp();
			await().untilAsserted(
					() -> assertThat(get("health", 200).at("/components/chicory/status").asString()).isEqualTo("UP"));
			this.app.run(TaskCall.of(Jobs::succeed));
			this.app.close();
		}
	}

	@Test
	void workerIsDownOnceEverySlotIsStuck() throws Exception {
		start("chicory.worker.concurrency=2");
		TaskCall<?> stuck = TaskCall.of(Jobs::hold).withTimeout(Duration.ofMillis(200));
		this.app.enqueue(stuck);
		await().untilAsserted(() -> assertThat(health(200).at("/details/worker/stuckTasks").asInt()).isOne());
		this.app.enqueue(stuck);
		await().untilAsserted(() -> assertThat(health(503).at("/details/worker/stuckTasks").asInt()).isEqualTo(2));
		assertThat(meter("task.stuck")).isEqualTo(2);
		latch().open();
		await().untilAsserted(() -> assertThat(health(200).at("/details/worker/stuckTasks").asInt()).isZero());
	}

	@Test
	void lazyApplicationWithoutBackendIsUpAndCountsDroppedDeadLetters() throws Exception {
		start("spring.main.lazy-initialization=true", "chicory.backend.type=none",
				"chicory.broker.redis.dlq-max-length=1");
		this.app.tasks().enqueueAll(Collections.nCopies(3, TaskCall.of(Jobs::fail)));
		await().untilAsserted(() -> assertThat(meter("queue.dropped?tag=queue:default")).isEqualTo(2));
		await().untilAsserted(() -> assertThat(meter("queue.depth?tag=queue:default&tag=state:dead")).isOne());
		assertThat(health(200).get("details").propertyNames()).contains("broker", "worker").doesNotContain("backend");
		assertThat(get("chicory", 200).get("workers")).isEmpty();
	}

	@Test
	void queueTagIsBounded() {
		App producer = this.apps.start();
		producer.tasks()
			.enqueueAll(
					IntStream.range(0, 120).mapToObj((i) -> TaskCall.of(Jobs::succeed).withQueue("q" + i)).toList());
		MeterRegistry registry = new SimpleMeterRegistry();
		try (QueueMeters meters = new QueueMeters(producer.admin(), producer.bean(Broker.class), null)) {
			meters.bindTo(registry);
			await().during(Duration.ofMillis(200))
				.until(() -> registry.find("chicory.queue.oldest").meters().size() == 100);
		}
	}

	private void start(String... properties) {
		this.app = this.apps.with(Jobs.class, Web.class)
			.customize((builder) -> builder.web(WebApplicationType.SERVLET))
			.set("server.address=" + TestRedis.HOST, "server.port=0",
					"management.endpoints.web.exposure.include=chicory,health,metrics",
					"management.endpoint.health.show-details=always")
			.set(properties)
			.start();
	}

	private TaskLatch latch() {
		return this.app.bean(Jobs.class).latch;
	}

	private JsonNode health(int status) throws Exception {
		return get("health/chicory", status);
	}

	// Returns a timer's count, or the value of a gauge or a counter.
	private double meter(String query) throws Exception {
		JsonNode first = get("metrics/chicory." + query, 200).get("measurements")
			.valueStream()
			.filter((measurement) -> measurement.get("statistic").asString().matches("COUNT|VALUE"))
			.findFirst()
			.orElseThrow();
		return Double.parseDouble(first.get("value").asString());
	}

	private JsonNode get(String path, int status) throws Exception {
		URI uri = URI.create("http://" + TestRedis.HOST + ":"
				+ this.app.context().getEnvironment().getProperty("local.server.port") + "/actuator/" + path);
		HttpResponse<String> response = HTTP.send(HttpRequest.newBuilder(uri).build(),
				HttpResponse.BodyHandlers.ofString());
		assertThat(response.statusCode()).as("%s: %s", path, response.body()).isEqualTo(status);
		return JsonMapper.shared().readTree(response.body());
	}

	@EnableAutoConfiguration(exclude = DataSourceAutoConfiguration.class)
	static class Web {

	}

	static class Jobs {

		final TaskLatch latch = new TaskLatch();

		@ChicoryTask
		void succeed() {
		}

		@ChicoryTask(retry = @Retry(maxRetries = 2))
		void fail() {
			throw new IllegalStateException();
		}

		@ChicoryTask
		void hold() {
			this.latch.awaitOpenIgnoringInterrupts();
		}

	}

}
