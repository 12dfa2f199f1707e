package io.chicory.format;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;

import org.springframework.core.env.Environment;

import io.chicory.Approval;
import io.chicory.ApprovalRequest;
import io.chicory.ChicoryTask;
import io.chicory.DeliveryMode;
import io.chicory.Recurring;
import io.chicory.Retry;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.testing.TaskLatch;

/**
 * Declares the tasks of the test application that wrote the stored samples under {@code
 * api}. The samples contain these task names and signatures, so tasks may be added but
 * never changed.
 */
class Shop {

	/** A delay that outlasts a capture, but is overdue when the samples are loaded. */
	static final Duration SOON = Duration.ofSeconds(30);

	/** A delay that is still running when the samples are loaded. */
	static final Duration CENTURY = Duration.ofDays(36_500);

	static final Order ORDER = new Order(9_007_199_254_740_993L, "Zoë's \"café\"|\n", new BigDecimal("19.90"),
			List.of());

	/** The tasks and steps that have run, except those that a schedule enqueued. */
	final Queue<String> ran = new ConcurrentLinkedQueue<>();

	final Queue<String> fired = new ConcurrentLinkedQueue<>();

	final TaskLatch stalled = new TaskLatch();

	// During a capture, tasks fail and stall. Afterwards the same tasks succeed.
	private final boolean capturing;

	Shop(Environment environment) {
		this.capturing = environment.getProperty("shop.troubled", Boolean.class, false);
	}

	@ChicoryTask(name = "echo")
	public String echo(String text) {
		this.ran.add(text);
		return "did " + text;
	}

	@ChicoryTask(name = "describe")
	public Description describe(TaskContext task, Order order) {
		this.ran.add(task.id());
		task.warn("Low stock");
		return new Description(order, task.headers());
	}

	@ChicoryTask(name = "nothing")
	public void nothing() {
		this.ran.add("nothing");
	}

	@ChicoryTask(name = "stall")
	public String stall(String text) throws InterruptedException {
		if (this.capturing) {
			this.stalled.awaitOpen();
		}
		return echo(text);
	}

	@ChicoryTask(name = "stall-once", delivery = DeliveryMode.AT_MOST_ONCE)
	public String stallOnce(String text) throws InterruptedException {
		return stall(text);
	}

	@ChicoryTask(name = "hang", retry = @Retry(maxRetries = 0))
	public void hang() throws InterruptedException {
		new CountDownLatch(1).await();
	}

	@ChicoryTask(name = "refuse")
	public void refuse(String text) {
		this.ran.add(text);
		throw declined();
	}

	@ChicoryTask(name = "fragile", retry = @Retry(maxRetries = 1))
	public String fragile(String text) {
		if (this.capturing) {
			throw declined();
		}
		return echo(text);
	}

	@ChicoryTask(name = "flaky")
	public int flaky(TaskContext task, int failures) {
		if (this.capturing && task.retries() < failures) {
			if (task.retries() > 0) {
				task.retry(SOON);
			}
			throw declined();
		}
		this.ran.add(task.id());
		return task.retries();
	}

	@ChicoryTask(name = "export", queue = "limited", limit = "tenant")
	public String export(String text) throws InterruptedException {
		return stall(text);
	}

	@ChicoryTask(name = "ask", queue = "limited", limit = "model")
	public String ask(TaskContext task, String text) {
		task.reportCost(30);
		return echo(text);
	}

	@ChicoryTask(name = "notify", queue = "partners", limit = "partner")
	public void notifyPartner(TaskContext task) {
		this.ran.add(task.id());
		task.retryAndPauseLimit(CENTURY);
	}

	@ChicoryTask(name = "notify-tenant", queue = "partners", limit = "partner")
	public String notifyTenant(TaskContext task) {
		if (this.capturing) {
			task.retryAndPauseKey(CENTURY);
		}
		return echo(task.id());
	}

	@ChicoryTask(name = "snoozer")
	public int snoozer(TaskContext task) {
		if (this.capturing) {
			task.snooze(CENTURY);
		}
		this.ran.add(task.id());
		return task.retries();
	}

	@ChicoryTask(name = "tick")
	public void tick(TaskContext task, String text) {
		this.fired.add(
				text + " " + task.headers().get("chicory.schedule") + " " + task.headers().get("chicory.scheduled-at"));
	}

	@ChicoryTask(name = "sweep")
	@Recurring(every = "30s")
	public void sweep(TaskContext task) {
		tick(task, "sweep");
	}

	@ChicoryTask(name = "sleeper", queue = "flows")
	public String sleeper(TaskContext task) {
		String receipt = charge(task);
		task.sleep("cool off", SOON);
		return receipt;
	}

	@ChicoryTask(name = "shipper", queue = "flows")
	public String shipper(TaskContext task) {
		task.progress(0.25, "Charging");
		task.emit("first");
		String receipt = charge(task);
		String address = task.awaitSignal("address", String.class, CENTURY).orElseThrow();
		task.emit("last");
		return receipt + " to " + address;
	}

	@ChicoryTask(name = "payer", queue = "flows")
	public String payer(TaskContext task, boolean patient) {
		String receipt = charge(task);
		Approval approval = task.awaitApproval("pay",
				ApprovalRequest.of("Pay 900 EUR", patient ? CENTURY : SOON).requiring(2));
		return receipt + " " + approval.status() + " "
				+ approval.decisions().stream().map((decision) -> decision.by() + ": " + decision.reason()).toList();
	}

	@ChicoryTask(name = "parent", queue = "flows")
	public List<String> parent(TaskContext task) {
		return task.callAll("parts", List.of(TaskCall.of(Shop::echo, "first child"),
				TaskCall.of(Shop::echo, "second child").withQueue("paused")));
	}

	@ChicoryTask(name = "guardian", queue = "flows", retry = @Retry(maxRetries = 0))
	public String guardian(TaskContext task) {
		return charge(task) + ", " + task.call("ward", TaskCall.of(Shop::fragile, "dead child"));
	}

	@ChicoryTask(name = "packer", queue = "flows")
	public String packer(TaskContext task) {
		return charge(task) + ", " + task.step("pack", String.class, () -> stall("packing"));
	}

	@ChicoryTask(name = "elder", queue = "flows")
	public String elder(TaskContext task) {
		return task.call("heir", TaskCall.of(Shop::heir));
	}

	@ChicoryTask(name = "heir")
	public String heir(TaskContext task) {
		task.emit("working");
		return "last words, " + charge(task);
	}

	private String charge(TaskContext task) {
		return task.step("charge", String.class, () -> {
			this.ran.add("charge " + task.id());
			return this.capturing ? "old receipt" : "new receipt";
		});
	}

	// A stack trace of one frame keeps the samples short.
	private static IllegalStateException declined() {
		IllegalStateException declined = new IllegalStateException("Declined: no funds");
		declined.setStackTrace(Arrays.copyOf(declined.getStackTrace(), 1));
		return declined;
	}

	record Order(long id, String customer, BigDecimal total, List<String> notes) {
	}

	record Description(Order order, Map<String, String> headers) {
	}

	/** Declares a task that no worker knew during the capture. */
	record Newcomer(Shop shop) {

		@ChicoryTask(name = "newcomer")
		public String run(String text) {
			return this.shop.echo(text);
		}

	}

}
