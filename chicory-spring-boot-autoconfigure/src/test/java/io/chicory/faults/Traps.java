package io.chicory.faults;

import org.springframework.beans.factory.annotation.Value;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.testing.Gate;

/**
 * Tasks that never end in a worker that is to be killed, so each kill strands some and
 * each successor has some to recover.
 */
class Traps {

	private final ChaosTasks chaos;

	private final FileLedger ledger;

	private final boolean doomed;

	Traps(ChaosTasks chaos, FileLedger ledger, @Value("${doomed:false}") boolean doomed) {
		this.chaos = chaos;
		this.ledger = ledger;
		this.doomed = doomed;
	}

	private void hang(String name) throws InterruptedException {
		if (this.doomed) {
			this.ledger.add("trapped", name, Long.toString(ProcessHandle.current().pid()));
			new Gate().pass();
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
		task.call("child", TaskCall.of(Traps::child, task.id()));
		return token;
	}

	@ChicoryTask(queue = "children")
	void child(TaskContext task, String parent) throws InterruptedException {
		this.chaos.child(task, parent);
		hang("child");
	}

}
