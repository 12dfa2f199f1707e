package io.chicory.testing;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

import io.chicory.ChicoryTask;
import io.chicory.TaskContext;

/**
 * Declares simple tasks for tests of the worker and the client: one echoes its argument,
 * and two block until the test opens a {@link TaskLatch}.
 */
public class BasicTasks {

	public final TaskLatch latch = new TaskLatch();

	public final List<String> done = new CopyOnWriteArrayList<>();

	@ChicoryTask(name = "echo", aliases = "repeat")
	public String echo(String text) {
		this.done.add(text);
		return text;
	}

	@ChicoryTask(name = "hold")
	public int hold(TaskContext task) throws InterruptedException {
		this.latch.awaitOpen();
		return task.retries();
	}

	@ChicoryTask(name = "cling")
	public String holdIgnoringInterrupts() {
		this.latch.awaitOpenIgnoringInterrupts();
		return "too late";
	}

}
