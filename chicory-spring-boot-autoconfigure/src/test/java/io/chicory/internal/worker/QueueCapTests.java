package io.chicory.internal.worker;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;

import io.lettuce.core.Consumer;
import io.lettuce.core.XReadArgs;
import io.lettuce.core.api.sync.RedisCommands;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.admin.QueueInfo;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TaskLatch;
import io.chicory.testing.TestCluster;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** Checks that a queue takes no more of a worker's slots than its cap. */
class QueueCapTests {

	private static final String GROUP = "chicory-workers";

	private static final int CAP = 2;

	private static final Duration SHORT_LEASE = Duration.ofSeconds(1);

	private static final TaskCall<Integer> LONG_TASK = TaskCall.of(BasicTasks::hold).withQueue("pdf");

	@AutoClose
	private final Apps apps = new Apps();

	@ParameterizedTest
	@CsvSource({ "redis, 3, chicory.worker.prefetch=adaptive", "cluster, 2, chicory.worker.prefetch=20",
			"memory, 1, spring.threads.virtual.enabled=true",
			"redis, 2, 'chicory.worker.queue=default,pdf,a,b,c,d,e,f,g,h'" })
	void longTasksOfACappedQueueLeaveTheOtherSlotsToOtherQueues(String store, int count, String setting) {
		String broker = store.equals("cluster")
				? "spring.data.redis.cluster.nodes=" + TestCluster.property(TestCluster.shared().nodes())
				: "chicory.broker.type=" + store;
		List<App> workers = IntStream.range(0, count).mapToObj((i) -> worker().set(broker, setting).start()).toList();
		App first = workers.get(0);
		List<TaskHandle<Integer>> longTasks = fill(first, 30, LONG_TASK);
		workers.forEach((worker) -> latch(worker).awaitCallers(CAP));

		// So many short tasks make the workers prefetch.
		runShortTasks(first, 500);
		assertThat(first.admin().queue("pdf")).extracting(QueueInfo::running, QueueInfo::ready)
			.containsExactly((long) CAP * count, 30L - CAP * count);
		assertThat(workers).allSatisfy((worker) -> assertThat(latch(worker).callers()).isEqualTo(CAP));

		fill(first, 100, TaskCall.of(BasicTasks::hold));
		workers.forEach((worker) -> latch(worker).awaitCallers(5));
		workers.forEach((worker) -> latch(worker).open());
		longTasks.forEach((handle) -> handle.get(TestTimeout.WAIT));
	}

	@Test
	void capsHoldForShortTasksWithRetriesAndLostReplies() throws Exception {
		try (FaultyProxy proxy = new FaultyProxy(TestRedis.shared())) {
			App producer = this.apps.with(PdfTasks.class).producerOnly().start();
			List<App> workers = IntStream.range(0, 2)
				.mapToObj((i) -> worker()
					.set("chicory.worker.queues.default.concurrency=1", "chicory.worker.prefetch=50",
							"chicory.broker.redis.url=" + proxy.url())
					.start())
				.toList();
			proxy.dropReplyWith("pdf.count");
			List<TaskHandle<Integer>> handles = producer.tasks()
				.enqueueAll(IntStream.range(0, 600)
					.mapToObj((i) -> TaskCall.of(PdfTasks::count, i).withQueue((i % 3 == 0) ? "default" : "pdf"))
					.toList());
			handles.forEach((handle) -> handle.get(TestTimeout.WAIT));
			assertThat(proxy.droppedReplies()).isPositive();
			for (App worker : workers) {
				Map<String, Integer> peaks = worker.bean(PdfTasks.class).peaks;
				assertThat(peaks.getOrDefault("default", 0)).isLessThanOrEqualTo(1);
				assertThat(peaks.getOrDefault("pdf", 0)).isLessThanOrEqualTo(CAP);
				worker.close();
			}
		}
	}

	@Test
	void stuckTasksAndOpenStagesCountTowardsTheCap() {
		App app = worker().set("chicory.tasks.cling.timeout=50ms", "chicory.tasks.cling.retry.max-retries=0").start();
		app.enqueue(TaskCall.of(BasicTasks::holdIgnoringInterrupts).withQueue("pdf"));
		app.enqueue(TaskCall.of(PdfTasks::later));
		List<TaskHandle<String>> waiting = fill(app, 5, TaskCall.of(BasicTasks::echo, "pdf").withQueue("pdf"));
		latch(app).awaitInterrupts(1);
		runShortTasks(app, 50);
		assertThat(app.bean(BasicTasks.class).done).doesNotContain("pdf");

		app.bean(PdfTasks.class).stage.complete("done");
		waiting.forEach((handle) -> handle.get(TestTimeout.WAIT));
		latch(app).open();
	}

	@Test
	void deadWorkersTasksAreRecoveredWithinTheCap() {
		List<TaskHandle<Integer>> handles = leaseToADeadWorker(this.apps.with(BasicTasks.class).producerOnly().start());
		App app = worker().lease(SHORT_LEASE).start();
		latch(app).awaitCallers(CAP);
		assertOnlyOtherQueuesGoOn(app, handles);
	}

	// With a maximum of two deliveries, each of the dead worker's tasks is a suspect.
	@Test
	void suspectsOfACrashWaitForTheCapAndHoldUpNoOtherQueue() {
		App app = worker().lease(SHORT_LEASE).set("chicory.worker.max-deliveries=2").start();
		fill(app, CAP, LONG_TASK);
		latch(app).awaitCallers(CAP);
		assertOnlyOtherQueuesGoOn(app, leaseToADeadWorker(app));
	}

	@SuppressWarnings("unchecked")
	private List<TaskHandle<Integer>> leaseToADeadWorker(App producer) {
		RedisCommands<String, String> redis = TestRedis.shared().commands();
		String stream = this.apps.key("stream:pdf");
		List<TaskHandle<Integer>> handles = fill(producer, 4, LONG_TASK);
		if (redis.xinfoGroups(stream).isEmpty()) {
			redis.xgroupCreate(XReadArgs.StreamOffset.from(stream, "0"), GROUP);
		}
		redis.xreadgroup(Consumer.from(GROUP, "dead"), XReadArgs.StreamOffset.lastConsumed(stream));
		return handles;
	}

	private static void assertOnlyOtherQueuesGoOn(App app, List<TaskHandle<Integer>> waiting) {
		await().during(SHORT_LEASE.multipliedBy(3)).until(() -> {
			runShortTasks(app, 1);
			return latch(app).callers() == CAP;
		});
		latch(app).open();
		waiting.forEach((handle) -> handle.get(TestTimeout.WAIT));
	}

	@Test
	void queueAtItsCapDoesNotPollForItsBacklog() {
		try (TestRedis redis = TestRedis.start();
				App app = worker()
					.set("chicory.broker.redis.url=" + redis.url(), "chicory.limits.wide.concurrency=99",
							"chicory.tasks.cling.limit=wide", "chicory.tasks.cling.queue=pdf")
					.start()) {
			fill(app, 10, LONG_TASK);
			fill(app, 10, LONG_TASK.withDelay(Duration.ofMillis(1)));
			fill(app, 10, LONG_TASK.withFairnessKey("acme"));
			fill(app, 10, TaskCall.of(BasicTasks::holdIgnoringInterrupts));
			latch(app).awaitCallers(CAP);
			long before = redis.info("total_reads_processed");
			await().during(Duration.ofSeconds(1)).until(() -> latch(app).callers() == CAP);
			assertThat(redis.info("total_reads_processed") - before).isLessThan(100);
			latch(app).open();
		}
	}

	private Apps.Builder worker() {
		return this.apps.with(BasicTasks.class, PdfTasks.class)
			.set("chicory.worker.concurrency=5", "chicory.worker.queues.pdf.concurrency=" + CAP);
	}

	private static TaskLatch latch(App worker) {
		return worker.bean(BasicTasks.class).latch;
	}

	private static <R> List<TaskHandle<R>> fill(App app, int count, TaskCall<R> call) {
		return app.tasks().enqueueAll(Collections.nCopies(count, call));
	}

	private static void runShortTasks(App app, int count) {
		fill(app, count, TaskCall.of(BasicTasks::echo, "short")).forEach((handle) -> handle.get(TestTimeout.WAIT));
	}

	static class PdfTasks {

		final CompletableFuture<String> stage = new CompletableFuture<>();

		final Map<String, Integer> peaks = new ConcurrentHashMap<>();

		private final Map<String, AtomicInteger> running = Map.of("default", new AtomicInteger(), "pdf",
				new AtomicInteger());

		@ChicoryTask(queue = "pdf")
		CompletableFuture<String> later() {
			return this.stage;
		}

		@ChicoryTask(name = "pdf.count")
		int count(TaskContext task, int number) {
			this.peaks.merge(task.queue(), this.running.get(task.queue()).incrementAndGet(), Math::max);
			LockSupport.parkNanos(500_000);
			this.running.get(task.queue()).decrementAndGet();
			if (number % 10 == 0 && task.retries() == 0) {
				task.retry(Duration.ZERO);
			}
			return number;
		}

	}

}
