package io.chicory.internal.worker.control;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;

import org.springframework.context.event.EventListener;
import org.springframework.util.Assert;

import io.chicory.ChicoryTask;
import io.chicory.DeliveryMode;
import io.chicory.Retry;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskExpiredException;
import io.chicory.TaskHandle;
import io.chicory.event.TaskEvent;
import io.chicory.testing.TaskLatch;

/**
 * Declares the tasks that the tests of this package delay, move, snooze and expire, and
 * records their starts and events. Each call has a label of its own.
 */
public class ControlledTasks {

	final TaskLatch latch = new TaskLatch();

	private final List<String> starts = new CopyOnWriteArrayList<>();

	private final List<TaskEvent.OfTask> events = new CopyOnWriteArrayList<>();

	@EventListener
	public void on(TaskEvent.OfTask event) {
		this.events.add(event);
	}

	/** Lists the labels with this prefix, once for each start and in order. */
	List<String> starts(String prefix) {
		return this.starts.stream().filter((label) -> label.startsWith(prefix)).toList();
	}

	/** Lists the kinds of a task's events, other than its enqueue and its starts. */
	List<String> events(TaskHandle<?> task) {
		return this.events.stream()
			.filter((event) -> event.taskId().equals(task.id()))
			.map((event) -> event.getClass().getSimpleName())
			.filter((kind) -> !kind.equals("Enqueued") && !kind.equals("Started"))
			.toList();
	}

	/** Records a start, and returns how many the label has had. */
	private int start(String label) {
		this.starts.add(label);
		return Collections.frequency(this.starts, label);
	}

	@ChicoryTask(name = "plain")
	public String plain(String label) {
		start(label);
		return label;
	}

	@ChicoryTask(limit = "serial")
	public int serial(TaskContext task, String label, int snoozes, Duration delay) {
		return snoozing(task, label, snoozes, delay);
	}

	@ChicoryTask(limit = "hourly")
	public String hourly(String label) {
		return plain(label);
	}

	@ChicoryTask
	public void blocking() throws InterruptedException {
		this.latch.awaitOpen();
	}

	@ChicoryTask(name = "snoozing", retry = @Retry(maxRetries = 0))
	public int snoozing(TaskContext task, String label, int snoozes, Duration delay) {
		if (start(label) <= snoozes) {
			task.snooze(delay);
		}
		return task.retries();
	}

	@ChicoryTask(delivery = DeliveryMode.AT_MOST_ONCE)
	public int once(TaskContext task, String label, int snoozes, Duration delay) {
		return snoozing(task, label, snoozes, delay);
	}

	@ChicoryTask(timeout = "20ms", retry = @Retry(maxRetries = 0))
	public void snoozingWhenInterrupted(TaskContext task) {
		try {
			new CountDownLatch(1).await();
		}
		catch (InterruptedException ex) {
			task.snooze(Duration.ZERO);
		}
	}

	@ChicoryTask
	public int snoozingInAStep(TaskContext task, String label) {
		task.step("first", () -> start(label + " first"));
		return task.step("second", Integer.class, () -> snoozing(task, label + " second", 1, Duration.ofHours(1)));
	}

	@ChicoryTask
	public int retrying(TaskContext task, String label) {
		if (start(label) == 1) {
			task.retry(Duration.ofHours(1));
		}
		return task.retries();
	}

	@ChicoryTask
	public int pausing(TaskContext task, String label) {
		if (start(label) == 1) {
			task.retryAndPauseKey(Duration.ofHours(1));
		}
		return task.retries();
	}

	@ChicoryTask(retry = @Retry(maxRetries = 0))
	public void failingOnce(String label) {
		Assert.state(start(label) > 1, "The first run fails");
	}

	@ChicoryTask
	public void sleeping(TaskContext task, String label) {
		task.sleep("first", Duration.ofHours(1));
		task.step("between", () -> start(label));
		task.sleep("second", Duration.ofHours(1));
	}

	@ChicoryTask
	public boolean awaitingSignal(TaskContext task) {
		return task.awaitSignal("go", String.class, Duration.ofHours(1)).isPresent();
	}

	@ChicoryTask
	public String parent(TaskContext task, String label, Duration expiry) {
		try {
			return task.call("child", TaskCall.of(ControlledTasks::plain, label).withQueue("side").withExpiry(expiry));
		}
		catch (TaskExpiredException ex) {
			return "expired";
		}
	}

}
