package io.chicory.internal.schedule;

import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

import org.springframework.context.annotation.Import;

import io.chicory.ChicoryTask;
import io.chicory.TaskContext;
import io.chicory.testing.ExecutionLog;
import io.chicory.testing.TaskLatch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Provides tasks for schedules to fire, and records their runs across all applications of
 * a test.
 */
@Import(ExecutionLog.class)
class ScheduledRuns {

	final TaskLatch latch = new TaskLatch();

	private final ExecutionLog log;

	ScheduledRuns(ExecutionLog log) {
		this.log = log;
	}

	@ChicoryTask(name = "note")
	public void note(TaskContext task) {
		this.log.add(String.join("|", task.headers().get("chicory.schedule"),
				task.headers().get("chicory.scheduled-at"), task.id(), task.queue()));
	}

	@ChicoryTask(name = "hold")
	public void hold(TaskContext task) throws InterruptedException {
		note(task);
		this.latch.awaitOpen();
	}

	@ChicoryTask(name = "fail")
	public void fail(TaskContext task) {
		note(task);
		task.fail(new IllegalStateException("for good"));
	}

	@ChicoryTask(name = "greet")
	public String greet(TaskContext task, String name, List<Integer> numbers) {
		if (task.retries() < 4) {
			throw new IllegalStateException("not yet");
		}
		note(task);
		return name + numbers + " of " + task.maxRetries() + " for " + task.headers().get("tenant");
	}

	/**
	 * Returns a schedule's runs by scheduled time. A task that ran again after a kill is
	 * listed once.
	 */
	List<RecordedRun> of(String schedule) {
		return this.log.lines()
			.stream()
			.distinct()
			.map((line) -> line.split("\\|"))
			.filter((parts) -> parts[0].equals(schedule))
			.map((parts) -> new RecordedRun(Instant.parse(parts[1]), parts[2], parts[3]))
			.sorted(Comparator.comparing(RecordedRun::scheduledTime))
			.toList();
	}

	List<Instant> scheduledTimes(String schedule) {
		return of(schedule).stream().map(RecordedRun::scheduledTime).toList();
	}

	/** Waits for a run whose scheduled time is after the given time. */
	void awaitAfter(String schedule, Instant time) {
		await().until(() -> scheduledTimes(schedule).stream().anyMatch(time::isBefore));
	}

	void awaitNext(String schedule) {
		awaitAfter(schedule, Instant.now());
	}

	/**
	 * Waits until each second, from a schedule's first scheduled time until now, has
	 * exactly one run.
	 */
	void awaitEverySecondOnce(String schedule) {
		awaitNext(schedule);
		await().untilAsserted(() -> {
			List<Instant> scheduledTimes = scheduledTimes(schedule);
			assertThat(scheduledTimes).isEqualTo(
					IntStream.range(0, scheduledTimes.size()).mapToObj(scheduledTimes.get(0)::plusSeconds).toList());
		});
	}

	record RecordedRun(Instant scheduledTime, String taskId, String queue) {
	}

}
