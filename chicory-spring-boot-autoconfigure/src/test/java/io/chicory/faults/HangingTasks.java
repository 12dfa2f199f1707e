package io.chicory.faults;

import org.springframework.beans.factory.annotation.Value;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.testing.TaskLatch;

/**
 * Declares tasks that hang forever in a worker that {@link RecoveryTests} is going to
 * kill, and finish in any other worker. So each kill leaves tasks for the next worker to
 * recover.
 */
class HangingTasks {

	private final ChaosTasks chaos;

	private final FileExecutionLog log;

	private final boolean hangs;

	HangingTasks(ChaosTasks chaos, FileExecutionLog log, @Value("${tasks-hang:false}") boolean hangs) {
		this.chaos = chaos;
		this.log = log;
		this.hangs = hangs;
	}

	private void hang(String name) throws InterruptedException {
		if (this.hangs) {
			this.log.add("hanging", name, Long.toString(ProcessHandle.current().pid()));
			new TaskLatch().awaitOpen();
		}
	}

	@ChicoryTask
	String betweenSteps(TaskContext task) throws InterruptedException {
		String token = this.chaos.begin(task);
		this.chaos.step(task, token, "charge");
		hang("workflow");
		this.chaos.step(task, token, "ship");
		return token;
	}

	@ChicoryTask(limit = "tenant")
	String withPermit(TaskContext task) throws InterruptedException {
		String token = this.chaos.begin(task);
		hang("limited");
		return token;
	}

	@ChicoryTask
	String parent(TaskContext task) {
		String token = this.chaos.begin(task);
		task.call("child", TaskCall.of(HangingTasks::child, task.id()));
		return token;
	}

	@ChicoryTask(queue = "children")
	void child(TaskContext task, String parent) throws InterruptedException {
		this.chaos.child(task, parent);
		hang("child");
	}

}
