package io.chicory.internal.schedule;

import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

import org.springframework.context.annotation.Import;

import io.chicory.ChicoryTask;
import io.chicory.TaskContext;
import io.chicory.testing.Gate;
import io.chicory.testing.Ledger;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tasks for schedules to fire, and a record of their runs in all of a test's
 * applications.
 */
@Import(Ledger.class)
class Runs {

	final Gate gate = new Gate();

	private final Ledger ledger;

	Runs(Ledger ledger) {
		this.ledger = ledger;
	}

	@ChicoryTask(name = "note")
	public void note(TaskContext task) {
		this.ledger.add(String.join("|", task.headers().get("chicory.schedule"),
				task.headers().get("chicory.scheduled-at"), task.id(), task.queue()));
	}

	@ChicoryTask(name = "hold")
	public void hold(TaskContext task) throws InterruptedException {
		note(task);
		this.gate.pass();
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
	 * Returns a schedule's tasks by slot. One that a kill made run again is there once.
	 */
	List<Run> of(String schedule) {
		return this.ledger.lines()
			.stream()
			.distinct()
			.map((line) -> line.split("\\|"))
			.filter((parts) -> parts[0].equals(schedule))
			.map((parts) -> new Run(Instant.parse(parts[1]), parts[2], parts[3]))
			.sorted(Comparator.comparing(Run::slot))
			.toList();
	}

	List<Instant> slots(String schedule) {
		return of(schedule).stream().map(Run::slot).toList();
	}

	/** Waits for the run of a slot that is later than a time. */
	void awaitAfter(String schedule, Instant time) {
		await().until(() -> slots(schedule).stream().anyMatch(time::isBefore));
	}

	void awaitNext(String schedule) {
		awaitAfter(schedule, Instant.now());
	}

	/**
	 * Waits until each second from a schedule's first slot to now has exactly one task.
	 */
	void awaitEverySecondOnce(String schedule) {
		awaitNext(schedule);
		await().untilAsserted(() -> {
			List<Instant> slots = slots(schedule);
			assertThat(slots).isEqualTo(IntStream.range(0, slots.size()).mapToObj(slots.get(0)::plusSeconds).toList());
		});
	}

	record Run(Instant slot, String taskId, String queue) {
	}

}
