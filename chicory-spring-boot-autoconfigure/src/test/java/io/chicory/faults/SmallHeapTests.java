package io.chicory.faults;

import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.admin.QueueInfo;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.ExecutionLog;
import io.chicory.testing.FaultTestScale;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests that large backlogs and oversized calls cannot exhaust a worker's heap of 256 MB.
 */
class SmallHeapTests {

	private static final int BATCH = 2_000;

	@AutoClose
	private final Apps apps = new Apps();

	private final App producer = this.apps.start(ExecutionLog.class);

	@Test
	void wholeBacklogRunsAndTheWorkersHeapDoesNotGrowWithIt() {
		this.apps.with(HeapProbe.class).fork();
		int small = FaultTestScale.of(2_000, 100_000);
		int large = FaultTestScale.of(20_000, 1_000_000);
		long atSmall = heapUnder(small);
		long atLarge = heapUnder(large);
		assertThat(this.producer.run(TaskCall.of(HeapProbe::runs))).isEqualTo(small + large);
		// A message takes over 70 bytes, so holding the backlog would exceed this bound,
		// while the JVM's own variation does not.
		assertThat(atLarge - atSmall).isLessThan(1_000_000);
	}

	// The measurement is taken early in the backlog, while the worker is at full speed.
	private long heapUnder(int backlog) {
		this.producer.admin().pauseQueue("default");
		List<TaskCall<Void>> batch = Collections.nCopies(BATCH, TaskCall.of(HeapProbe::count));
		this.producer.tasks().enqueueAll(batch.subList(0, 500));
		TaskHandle<Long> heap = this.producer.enqueue(TaskCall.of(HeapProbe::retainedHeap));
		this.producer.tasks().enqueueAll(batch.subList(500, BATCH));
		for (int sent = BATCH; sent < backlog; sent += BATCH) {
			this.producer.tasks().enqueueAll(batch);
		}
		assertThat(this.producer.admin().queue("default").ready()).isEqualTo(backlog + 1);
		this.producer.admin().resumeQueue("default");
		long bytes = heap.get(FaultTestScale.WAIT);
		System.out.println("Retained heap at " + backlog + " waiting tasks: " + bytes + " bytes");
		await().atMost(FaultTestScale.WAIT)
			.pollInterval(Duration.ofMillis(50))
			.until(() -> this.producer.admin().queue("default"), (queue) -> queue.ready() + queue.running() == 0);
		return bytes;
	}

	@Test
	void oversizedInputIsRefusedAndNothingIsStored() {
		this.apps.with(OversizedCalls.class).set("chicory.retry.max-retries=0").fork().awaitOutput("Started ");
		assertThat(List.of(Oversize.values())).allSatisfy(
				(oversize) -> assertThat(this.producer.failureOf(TaskCall.of(OversizedCalls::attempt, oversize)))
					.as(oversize.name())
					.hasMessageContaining(oversize.expectedMessage));
		assertThat(this.producer.admin().queues()).extracting(QueueInfo::name).containsExactly("default");
		TestRedis.shared().add(this.apps.key("stream:default"), new byte[20_000_000]);
		await().until(() -> this.producer.admin().queue("default").deadLetters() == Oversize.values().length + 1);
		assertThat(this.producer.failureOf(TaskCall.of(OversizedCalls::attempt, Oversize.NAME)))
			.hasMessageContaining(Oversize.NAME.expectedMessage);
		this.producer.admin().purgeDeadLetters("default");
	}

	enum Oversize {

		ENDLESS_ARGUMENT("max-payload-size"), MANY_ARGUMENTS("max-payload-size"), ENDLESS_RESULT("max-payload-size"),
		ENDLESS_STEP("max-payload-size"), NESTING("200 levels"), NAME("200 characters"), ID("200 characters"),
		HEADER("8192 characters"), MANY_CALLS("250000 calls"), LARGE_CALLS("64 MB"), LARGE_CHILDREN("64 MB");

		final String expectedMessage;

		Oversize(String expectedMessage) {
			this.expectedMessage = expectedMessage;
		}

	}

	record OversizedCalls(TaskClient tasks) {

		private static TaskCall<Object> call(Object... arguments) {
			return TaskCall.named("refused", arguments).withQueue("unused");
		}

		@ChicoryTask
		Object attempt(TaskContext task, Oversize oversize) {
			String megabyte = "x".repeat(1 << 20);
			List<String> endless = Collections.nCopies(Integer.MAX_VALUE, megabyte);
			return switch (oversize) {
				case ENDLESS_ARGUMENT -> this.tasks.enqueue(call(endless));
				case MANY_ARGUMENTS -> this.tasks.enqueue(call(endless.subList(0, 1_000).toArray()));
				case ENDLESS_RESULT -> endless;
				case ENDLESS_STEP -> task.step("endless", Object.class, () -> endless);
				case NESTING -> this.tasks.enqueue(call(Stream.<Object>iterate("core", Collections::singletonList)
					.skip(100_000)
					.findFirst()
					.orElseThrow()));
				case NAME -> this.tasks.enqueue(TaskCall.named(megabyte.repeat(50)));
				case ID -> this.tasks.enqueue(call().withId(megabyte.repeat(50)));
				case HEADER -> this.tasks.enqueue(call().withHeader("note", megabyte.repeat(50)));
				case MANY_CALLS -> this.tasks.enqueueAll(Collections.nCopies(Integer.MAX_VALUE, call()));
				case LARGE_CALLS -> this.tasks.enqueueAll(Collections.nCopies(1_000, call("x".repeat(400_000))));
				case LARGE_CHILDREN -> task.callAll("large", Collections.nCopies(1_000, call("x".repeat(400_000))));
			};
		}

	}

	static class HeapProbe {

		private final AtomicInteger runs = new AtomicInteger();

		@ChicoryTask(ignoreResult = true)
		void count() {
			this.runs.incrementAndGet();
		}

		@ChicoryTask
		int runs() {
			return this.runs.get();
		}

		// The serial collector leaves some garbage in place in three of four collections.
		@ChicoryTask
		long retainedHeap() {
			long least = Long.MAX_VALUE;
			for (int i = 0; i < 4; i++) {
				System.gc();
				least = Math.min(least,
						ManagementFactory.getMemoryPoolMXBeans()
							.stream()
							.filter((pool) -> pool.getType() == MemoryType.HEAP)
							.mapToLong((pool) -> pool.getCollectionUsage().getUsed())
							.sum());
			}
			return least;
		}

	}

}
