package io.chicory.faults;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

import io.chicory.ChicoryTask;
import io.chicory.DeliveryMode;
import io.chicory.Priority;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.admin.TaskAdmin;
import io.chicory.testing.TaskLatch;

/**
 * Declares the tasks of the chaos and recovery tests. Each attempt writes a unique token
 * to the {@link FileExecutionLog} and returns the token, so a stored result shows which
 * attempt produced it.
 */
class ChaosTasks {

	static final int RATE = 20;

	static final int PERIOD_MILLIS = 500;

	static final int CONCURRENCY = 2;

	static final String[] LIMIT = { "chicory.limits.tenant.rate=" + RATE,
			"chicory.limits.tenant.per=" + PERIOD_MILLIS + "ms", "chicory.limits.tenant.concurrency=" + CONCURRENCY };

	private static final List<String> QUEUES = List.of("default", "children");

	private static final long PID = ProcessHandle.current().pid();

	private final AtomicLong runs = new AtomicLong();

	private final FileExecutionLog log;

	ChaosTasks(FileExecutionLog log) {
		this.log = log;
	}

	/** Picks a random call, whose id begins with the kind of task. */
	static TaskCall<String> randomCall(Random random, int number) {
		String key = "tenant" + random.nextInt(4);
		return switch (random.nextInt(10)) {
			case 0, 1 -> TaskCall.of(ChaosTasks::once).withId("once-" + number);
			case 2, 3 -> TaskCall.of(ChaosTasks::limited, key).withLimitKey(key).withId("limited-" + number);
			case 4 -> TaskCall.of(ChaosTasks::workflow).withId("workflow-" + number);
			default -> TaskCall.of(ChaosTasks::plain, random.nextInt(50) == 0).withId("plain-" + number);
		};
	}

	static boolean haveAllEnded(TaskAdmin admin) {
		return QUEUES.stream()
			.map(admin::queue)
			.allMatch((queue) -> queue.ready() + queue.scheduled() + queue.throttled() + queue.running()
					+ queue.waiting() == 0);
	}

	String begin(TaskContext task) {
		String token = PID + "-" + this.runs.incrementAndGet();
		this.log.add("run", task.id(), token);
		return token;
	}

	// The work must take some time, or a fault would seldom hit a running task.
	private static void work() {
		LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(3));
	}

	@ChicoryTask
	String plain(TaskContext task, boolean failsFirst) {
		if (failsFirst && task.retries() == 0) {
			throw new IllegalStateException("not yet");
		}
		String token = begin(task);
		work();
		return token;
	}

	@ChicoryTask(delivery = DeliveryMode.AT_MOST_ONCE)
	String once(TaskContext task) {
		return plain(task, false);
	}

	@ChicoryTask(limit = "tenant")
	String limited(TaskContext task, String key) {
		String token = begin(task);
		this.log.add("enter", task.id(), token, key, Long.toString(System.currentTimeMillis()));
		work();
		this.log.add("leave", task.id(), token, key);
		return token;
	}

	@ChicoryTask
	String workflow(TaskContext task) {
		String token = begin(task);
		step(task, token, "charge");
		task.sleep("rest", Duration.ofMillis(20));
		task.call("child", TaskCall.of(ChaosTasks::child, task.id()));
		step(task, token, "ship");
		return token;
	}

	void step(TaskContext task, String token, String name) {
		String step = task.id() + "/" + name;
		String value = task.step(name, String.class, () -> {
			this.log.add("step", step, token);
			work();
			return token;
		});
		this.log.add("stored", step, value);
	}

	@ChicoryTask(queue = "children")
	void child(TaskContext task, String parent) {
		this.log.add("child", parent, task.id());
	}

	@ChicoryTask
	void tick(TaskContext task) {
		this.log.add("firing", task.headers().get("chicory.scheduled-at"), task.id());
	}

	/**
	 * Writes its worker's process id and hangs, on the first attempt only, so that
	 * killing or freezing that worker is sure to leave a task to recover.
	 */
	@ChicoryTask(priority = Priority.HIGH)
	String hangOnFirstAttempt(TaskContext task) throws IOException, InterruptedException {
		String token = begin(task);
		Path pidFile = this.log.fileFor(task.id());
		if (Files.notExists(pidFile)) {
			Files.writeString(pidFile, PID + "\n");
			new TaskLatch().awaitOpen();
		}
		return token;
	}

}
