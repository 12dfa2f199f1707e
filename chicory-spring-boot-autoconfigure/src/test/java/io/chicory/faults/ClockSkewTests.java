package io.chicory.faults;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import org.springframework.boot.CommandLineRunner;

import io.chicory.ChicoryTask;
import io.chicory.Missed;
import io.chicory.Overlap;
import io.chicory.Recurring;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskContext;
import io.chicory.TaskHandle;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.ExecutionLog;
import io.chicory.testing.FaultTestScale;
import io.chicory.testing.TaskLatch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

/**
 * Tests that delays, leases, rate limits and schedules follow the clock of Redis. Two
 * applications each enqueue and run tasks, with clocks that are ten minutes fast and ten
 * minutes slow.
 */
class ClockSkewTests {

	private static final Duration LEASE = Duration.ofSeconds(2);

	private static final Duration DELAY = Duration.ofSeconds(2);

	private static final int RATE = 3;

	private static final String[] LIMIT = { "chicory.limits.api.rate=" + RATE, "chicory.limits.api.per=1s" };

	// Each application has a queue of its own, so that both enqueue tasks for both.
	private static final Map<String, String> SKEWS = Map.of("fast", "+10m", "slow", "-10m");

	@AutoClose
	private final Apps apps = new Apps();

	private static Path libfaketime() throws IOException {
		Optional<Path> library = Optional.empty();
		if (Files.isDirectory(Path.of("/usr/lib"))) {
			try (Stream<Path> directories = Files.list(Path.of("/usr/lib"))) {
				library = directories.map((directory) -> directory.resolve("faketime/libfaketimeMT.so.1"))
					.filter(Files::exists)
					.findFirst();
			}
		}
		assumeTrue(library.isPresent(),
				"Giving a JVM a wrong clock needs libfaketime, which Debian's faketime package installs");
		return library.get();
	}

	@Test
	void delaysLeasesRatesAndSchedulesGoByTheClockOfRedis() throws IOException {
		Path library = libfaketime();
		App observer = this.apps.with(ExecutionLog.class).set(LIMIT).start();
		ExecutionLog log = observer.bean(ExecutionLog.class);
		Instant start = Instant.now();
		for (String queue : SKEWS.keySet()) {
			this.apps.with(ExecutionLog.class, SkewedTasks.class)
				.lease(LEASE)
				.set(LIMIT)
				// One worker alone cannot take all the calls of a period.
				.set("chicory.worker.queue=default," + queue, "chicory.worker.concurrency=" + (RATE - 1),
						"chicory.worker.prefetch=0")
				.fork(Map.of("LD_PRELOAD", library.toString(), "FAKETIME", SKEWS.get(queue),
						"FAKETIME_DONT_FAKE_MONOTONIC", "1", "FAKETIME_FORCE_MONOTONIC_FIX", "0"));
		}
		await().atMost(FaultTestScale.WAIT).until(() -> values(log, "clock").size() == 2);
		assertThat(values(log, "clock"))
			.extracting((clock) -> Math.round(Duration.between(start, Instant.parse(clock)).toSeconds() / 600.0))
			.containsExactlyInAnyOrder(1L, -1L);
		TaskHandle<Void> held = observer.enqueue(TaskCall.of(SkewedTasks::hold));
		log.awaitLine("held");
		long enqueuedAt = System.nanoTime();
		observer.tasks().enqueueAll(Collections.nCopies(3 * RATE, TaskCall.of(SkewedTasks::limited)));
		await().during(LEASE.multipliedBy(2)).until(() -> log.count("held") == 1);
		held.cancel();
		await().until(() -> values(log, "waited").size() == 4);
		assertThat(values(log, "waited")).extracting(Duration::parse)
			.allMatch((waited) -> waited.compareTo(DELAY.multipliedBy(2)) >= 0);
		await().until(() -> values(log, "called").size() == 3 * RATE);
		List<Long> calls = values(log, "called").stream().map(Long::valueOf).sorted().toList();
		for (int i = 0; i < calls.size(); i++) {
			assertThat(Duration.ofNanos(calls.get(i) - enqueuedAt))
				.isGreaterThanOrEqualTo(Duration.ofSeconds(i / RATE));
		}
		await().untilAsserted(() -> {
			List<Instant> scheduledTimes = values(log, "firing").stream().map(Instant::parse).sorted().toList();
			assertThat(scheduledTimes).hasSizeGreaterThan(3)
				.allMatch((scheduledTime) -> scheduledTime.isAfter(start) && scheduledTime.isBefore(Instant.now()));
			assertThat(scheduledTimes).isEqualTo(
					IntStream.range(0, scheduledTimes.size()).mapToObj(scheduledTimes.get(0)::plusSeconds).toList());
		});
	}

	private static List<String> values(ExecutionLog log, String kind) {
		return log.lines()
			.stream()
			.filter((line) -> line.startsWith(kind + " "))
			.map((line) -> line.substring(kind.length() + 1))
			.toList();
	}

	record SkewedTasks(ExecutionLog log, TaskClient tasks) implements CommandLineRunner {

		@Override
		public void run(String... args) {
			this.log.add("clock " + Instant.now());
			for (String queue : SKEWS.keySet()) {
				this.tasks
					.enqueue(TaskCall.of(SkewedTasks::later, System.nanoTime()).withQueue(queue).withDelay(DELAY));
			}
		}

		// On Linux, all processes share the monotonic clock.
		@ChicoryTask
		void later(TaskContext task, long enqueuedAt) {
			task.sleep("sleep", DELAY);
			this.log.add("waited " + Duration.ofNanos(System.nanoTime() - enqueuedAt));
		}

		// The task keeps its worker slot until the other application has run one too.
		@ChicoryTask(limit = "api")
		void limited() {
			this.log.add("called " + System.nanoTime());
			this.log.add("caller " + ProcessHandle.current().pid());
			await().until(() -> Set.copyOf(values(this.log, "caller")).size() == 2);
		}

		@ChicoryTask
		void hold() throws InterruptedException {
			this.log.add("held");
			new TaskLatch().awaitOpen();
		}

		@ChicoryTask
		@Recurring(cron = "* * * * * *", overlap = Overlap.ALLOW, missed = Missed.RUN_ALL)
		void tick(TaskContext task) {
			this.log.add("firing " + task.headers().get("chicory.scheduled-at"));
		}

	}

}
