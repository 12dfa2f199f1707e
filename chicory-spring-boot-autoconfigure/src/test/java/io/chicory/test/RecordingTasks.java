package io.chicory.test;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;

import io.chicory.Approval;
import io.chicory.ApprovalRequest;
import io.chicory.ChicoryTask;
import io.chicory.DeliveryMode;
import io.chicory.Retry;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskContext;

/**
 * Declares the tasks for the tests of the test kit. The tasks log what they did, with the
 * time since the test clock's start.
 */
class RecordingTasks {

	static final Instant START = Instant.parse("2024-01-01T00:00:00Z");

	private final List<String> log = new CopyOnWriteArrayList<>();

	private final TaskClient client;

	private final Clock clock;

	RecordingTasks(TaskClient client, Clock clock) {
		this.client = client;
		this.clock = clock;
	}

	List<String> log() {
		return this.log;
	}

	@ChicoryTask(name = "note", aliases = "memo")
	public void note(String text) {
		this.log.add(text + " " + Duration.between(START, this.clock.instant()));
	}

	@ChicoryTask(name = "total", queue = "billing")
	public long total(Order order, long tax) {
		return order.cents() + tax;
	}

	@ChicoryTask(name = "everything")
	public int everything(TaskContext task, int a, int b, int c, int d) {
		return a + b + c + d;
	}

	@ChicoryTask(name = "flaky", retry = @Retry(maxRetries = 2, delay = "10s", jitter = true))
	public void flaky(TaskContext task) {
		note("attempt " + task.retries());
		throw new IllegalStateException("Out of paper");
	}

	@ChicoryTask(name = "limited", limit = "api")
	public void limited(String text) {
		note(text);
	}

	@ChicoryTask(name = "once", delivery = DeliveryMode.AT_MOST_ONCE)
	public CompletableFuture<String> once() {
		return CompletableFuture.supplyAsync(() -> "done");
	}

	@ChicoryTask(name = "flow")
	public String flow(TaskContext task) {
		task.step("begin", () -> note("begin"));
		task.sleep("rest", Duration.ofHours(1));
		long total = task.call("total", TaskCall.of(RecordingTasks::total, new Order(100), 20L));
		String reply = task.awaitSignal("reply", String.class, Duration.ofHours(2)).orElse("silence");
		Approval approval = task.awaitApproval("review", ApprovalRequest.of("Pay", Duration.ofHours(4)));
		task.step("end", () -> note("end"));
		return total + " " + reply + " " + approval.status();
	}

	@ChicoryTask(name = "again")
	public void again() {
		this.client.enqueue(TaskCall.of(RecordingTasks::again));
	}

	@ChicoryTask(name = "quit")
	public void quit(TaskContext task) {
		this.client.handle(task.id(), Object.class).cancel();
		note("quit");
	}

	@ChicoryTask(name = "impatient", retry = @Retry(maxRetries = 0))
	public long impatient() {
		return this.client.enqueue(TaskCall.of(RecordingTasks::total, new Order(1), 1L)).get(Duration.ofDays(1));
	}

	record Order(long cents) {
	}

}
