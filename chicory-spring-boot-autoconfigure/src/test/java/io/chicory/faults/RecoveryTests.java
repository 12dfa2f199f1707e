package io.chicory.faults;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

import io.chicory.Missed;
import io.chicory.Overlap;
import io.chicory.TaskCall;
import io.chicory.internal.store.ResultBackend;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.DocumentedAcl;
import io.chicory.testing.FaultTestScale;
import io.chicory.testing.ForkedJvm;
import io.chicory.testing.TestCluster;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestSentinel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests that no task is lost when one worker JVM after another is killed, on a standalone
 * Redis, Sentinel and a Cluster. Every worker but the first dies with tasks that it has
 * recovered from the previous worker. All run as the documented ACL user.
 */
class RecoveryTests {

	private static final Duration LEASE = Duration.ofSeconds(1);

	private static final String GROUP = "chicory-workers";

	private static final int TASKS_PER_KILL = 60;

	private final Random random = new Random(Long.getLong("chaos.seed", 1));

	private final String prefix = DocumentedAcl.freshPrefix();

	private final Map<Long, ForkedJvm> liveWorkers = new HashMap<>();

	private final List<String> accepted = new ArrayList<>();

	@TempDir
	private Path directory;

	@Test
	@EnabledIfSystemProperty(named = "faults.full", matches = "true",
			disabledReason = "The other two are its short form")
	void onOneServer() throws IOException {
		killWorkers(50, List.of(TestRedis.shared()), "spring.data.redis.port=" + TestRedis.shared().port());
	}

	@Test
	void onSentinel() throws IOException {
		try (TestSentinel redis = new TestSentinel()) {
			killWorkers(FaultTestScale.of(2, 10), List.of(redis.master), redis.properties());
		}
	}

	@Test
	void onCluster() throws IOException {
		TestCluster cluster = TestCluster.shared();
		killWorkers(FaultTestScale.of(2, 10), cluster.masters(), TestCluster.property(cluster.masters()));
	}

	private void killWorkers(int kills, List<TestRedis> masters, String... topology) throws IOException {
		masters.forEach(DocumentedAcl::grant);
		try (Apps apps = new Apps()) {
			Supplier<Apps.Builder> worker = () -> configure(
					apps.with(FileExecutionLog.class, ChaosTasks.class, HangingTasks.class), topology);
			Runnable fork = () -> {
				ForkedJvm jvm = worker.get().set("tasks-hang=true").fork();
				this.liveWorkers.put(jvm.pid(), jvm);
			};
			fork.run();
			fork.run();
			App producer = worker.get().producerOnly().start();
			FileExecutionLog log = producer.bean(FileExecutionLog.class);
			producer.admin()
				.schedules()
				.every("tick", Duration.ofSeconds(1), TaskCall.of(ChaosTasks::tick), Overlap.ALLOW, Missed.RUN_ALL);
			send(producer, List.of(TaskCall.of(HangingTasks::betweenSteps), TaskCall.of(HangingTasks::withPermit),
					TaskCall.of(HangingTasks::parent)));
			await().until(() -> Stream.of("workflow", "limited", "child")
				.allMatch((hangPoint) -> workerHangingIn(hangPoint, log) != null)
					&& log.lines().stream().anyMatch((line) -> line[0].equals("firing")));
			for (int kill = 0; kill < kills; kill++) {
				ForkedJvm victim = await().until(() -> workerHangingIn("workflow", log), Objects::nonNull);
				// Every second kill comes in the middle of recovery, as soon as the
				// hanging workflow has been recovered.
				if (kill % 2 == 0) {
					awaitRandomMoment(producer, log);
				}
				this.liveWorkers.remove(victim.pid()).kill();
				if (kill + 2 < kills) {
					fork.run();
				}
			}
			Set<Object> dead = consumers(masters);
			assertThat(dead).isNotEmpty();

			// Nothing is enqueued from here on, not even by the schedule.

			producer.admin().schedules().cancel("tick");
			worker.get().start();
			await().until(() -> ChaosTasks.haveAllEnded(producer.admin()));
			assertThat(new GuaranteeChecker(log.lines(), results(producer)).violations()).isEmpty();
			await().untilAsserted(
					() -> assertThat(consumers(masters)).hasSizeLessThanOrEqualTo(1).noneMatch(dead::contains));
		}
		assertThat(masters.stream().flatMap((master) -> DocumentedAcl.denials(master).stream())).isSubsetOf("info");
	}

	private Apps.Builder configure(Apps.Builder application, String... topology) {
		return application.lease(LEASE)
			.set(topology)
			.set(DocumentedAcl.properties(this.prefix))
			.set(ChaosTasks.LIMIT)
			.set("execution-log.file=" + this.directory.resolve("execution-log"), "chicory.worker.concurrency=8",
					"chicory.worker.max-deliveries=1000");
	}

	private void send(App producer, List<TaskCall<String>> calls) {
		producer.tasks().enqueueAll(calls).forEach((handle) -> this.accepted.add(handle.id()));
	}

	private void awaitRandomMoment(App producer, FileExecutionLog log) {
		int first = this.accepted.size();
		List<TaskCall<String>> calls = IntStream.range(first, first + TASKS_PER_KILL)
			.mapToObj((number) -> ChaosTasks.randomCall(this.random, number))
			.toList();
		send(producer, calls);
		// An at-most-once task may end without having run.
		List<String> ids = calls.stream()
			.map((call) -> call.options().id())
			.filter((id) -> !id.startsWith("once"))
			.toList();
		String id = ids.get(this.random.nextInt(ids.size()));
		await().until(() -> log.lines().stream().anyMatch((line) -> line[1].equals(id)));
	}

	// Returns null while the last worker that hung at this point is dead.
	private ForkedJvm workerHangingIn(String hangPoint, FileExecutionLog log) {
		return log.lines()
			.stream()
			.filter((line) -> line[0].equals("hanging") && line[1].equals(hangPoint))
			.reduce((earlier, later) -> later)
			.map((line) -> this.liveWorkers.get(Long.valueOf(line[2])))
			.orElse(null);
	}

	private Map<String, JsonNode> results(App app) {
		ResultBackend backend = app.bean(ResultBackend.class);
		Map<String, JsonNode> results = new LinkedHashMap<>();
		// On a Cluster, a result is copied to its own hash slot after its task has ended.
		await().alias("every task has a result")
			.until(() -> this.accepted.stream().allMatch((id) -> backend.getResult(id).join().isPresent()));
		this.accepted
			.forEach((id) -> results.put(id, JsonMapper.shared().readTree(backend.getResult(id).join().orElseThrow())));
		return results;
	}

	private Set<Object> consumers(List<TestRedis> masters) {
		Set<Object> names = new HashSet<>();
		for (TestRedis master : masters) {
			for (String stream : master.commands().keys(this.prefix + ":stream:*")) {
				if (!master.commands().xinfoGroups(stream).isEmpty()) {
					master.commands()
						.xinfoConsumers(stream, GROUP)
						.forEach((consumer) -> names.add(((List<?>) consumer).get(1)));
				}
			}
		}
		return names;
	}

}
