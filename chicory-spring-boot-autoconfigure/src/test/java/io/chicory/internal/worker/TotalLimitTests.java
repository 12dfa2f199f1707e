package io.chicory.internal.worker;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.admin.LimitInfo;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TaskLatch;
import io.chicory.testing.TestWorkers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** Checks a limit's total over all its keys against the tasks that workers start. */
class TotalLimitTests {

	@AutoClose
	private final Apps apps = new Apps();

	private final Crm crm = new Crm();

	private static long maxInAnySecond(List<Start> starts) {
		long second = Duration.ofSeconds(1).toNanos();
		return starts.stream()
			.mapToLong((first) -> starts.stream()
				.filter((start) -> start.nanos() >= first.nanos() && start.nanos() - first.nanos() < second)
				.count())
			.max()
			.orElseThrow();
	}

	private static LimitInfo.Usage usage(App app) {
		return app.admin().limits().get(0).total().usage();
	}

	private static TaskCall<Void> hold(String key) {
		return TaskCall.of(Crm::hold).withLimitKey(key);
	}

	@Test
	void twentyKeysReachTheTotalAndShareItWithoutExceedingEitherRate() {
		App app = TestWorkers.REDIS.start(this.apps, this.crm, "chicory.limits.crm.rate=5", "chicory.limits.crm.per=1s",
				"chicory.limits.crm.total.rate=50");
		// The whole backlog is in place before the first start, each key's after the
		// last's.
		app.admin().pauseQueue("default");
		app.tasks()
			.enqueueAll(IntStream.range(0, 20 * 30)
				.mapToObj((i) -> TaskCall.of(Crm::call, "key " + i / 30).withLimitKey("key " + i / 30))
				.toList());
		app.admin().resumeQueue("default");
		await().until(() -> usage(app).calls() == 50);
		await().until(() -> this.crm.starts.size() >= 150);
		List<Start> starts = List.copyOf(this.crm.starts).subList(0, 150);
		assertThat(maxInAnySecond(starts)).isLessThanOrEqualTo(50);
		// Each key is due seven or eight starts. Threads may record them out of order.
		assertThat(starts.stream().collect(Collectors.groupingBy(Start::key)).values()).hasSize(20)
			.allSatisfy((ofKey) -> {
				assertThat(ofKey).hasSizeBetween(6, 9);
				assertThat(maxInAnySecond(ofKey)).isLessThanOrEqualTo(5);
			});
	}

	@ParameterizedTest
	@EnumSource
	void totalConcurrencyHoldsAcrossWorkersAndLeavesTheOtherSlotsFree(TestWorkers fleet) {
		App app = fleet.start(this.apps, this.crm, "chicory.limits.crm.concurrency=2",
				"chicory.limits.crm.total.concurrency=5");
		List<TaskHandle<Void>> handles = app.tasks()
			.enqueueAll(IntStream.range(0, 40).mapToObj((i) -> hold("key " + i % 10)).toList());
		this.crm.latch.awaitCallers(5);
		app.run(TaskCall.of(Crm::free));
		assertThat(this.crm.latch.callers()).isEqualTo(5);
		assertThat(app.admin().queue("default").throttled()).isEqualTo(35);
		handles.stream().filter((handle) -> handle.state() == TaskState.STARTED).findFirst().orElseThrow().cancel();
		this.crm.latch.awaitCallers(6);
		assertThat(usage(app).running()).isEqualTo(5);
		this.crm.latch.open();
		this.crm.latch.awaitCallers(40);
		TestWorkers.awaitNothingLeft(this.apps);
	}

	@ParameterizedTest
	@EnumSource
	void tasksThatStillRunDoNotStretchTheTotalsPeriod(TestWorkers fleet) {
		App app = fleet.start(this.apps, this.crm, "chicory.limits.crm.total.rate=1",
				"chicory.limits.crm.total.per=50ms");
		app.tasks().enqueueAll(List.of(hold("a"), hold("b"), hold("c")));
		this.crm.latch.awaitCallers(3);
		this.crm.latch.open();
		TestWorkers.awaitNothingLeft(this.apps);
	}

	record Start(String key, long nanos) {
	}

	static class Crm {

		final List<Start> starts = new CopyOnWriteArrayList<>();

		final TaskLatch latch = new TaskLatch();

		@ChicoryTask(limit = "crm")
		void call(String key) {
			this.starts.add(new Start(key, System.nanoTime()));
		}

		@ChicoryTask(limit = "crm")
		void hold() throws InterruptedException {
			this.latch.awaitOpen();
		}

		@ChicoryTask
		void free() {
		}

	}

}
