package com.example.upgrade;

import java.util.concurrent.CountDownLatch;

import org.springframework.stereotype.Component;

import io.chicory.ChicoryTask;
import io.chicory.TaskContext;

/**
 * Declares a task for each kind of limit, in a queue that has no other work. A test can
 * hold the jobs that start in this instance, so that they keep their permits.
 */
@Component
class Jobs {

	static final String QUEUE = "jobs";

	private final EventLog events;

	private volatile CountDownLatch gate = new CountDownLatch(0);

	Jobs(EventLog events) {
		this.events = events;
	}

	@ChicoryTask(name = "unlimited", queue = QUEUE)
	public void unlimited(TaskContext task) throws InterruptedException {
		work(task);
	}

	@ChicoryTask(name = "ordered", queue = QUEUE, limit = "ordered")
	public void ordered(TaskContext task) throws InterruptedException {
		work(task);
	}

	@ChicoryTask(name = "pooled", queue = QUEUE, limit = "pooled")
	public void pooled(TaskContext task) throws InterruptedException {
		work(task);
	}

	@ChicoryTask(name = "metered", queue = QUEUE, limit = "metered")
	public void metered(TaskContext task) throws InterruptedException {
		work(task);
	}

	@ChicoryTask(name = "priced", queue = QUEUE, limit = "priced")
	public void priced(TaskContext task) throws InterruptedException {
		work(task);
	}

	@ChicoryTask(name = "plan", queue = QUEUE, limit = "plan")
	public void plan(TaskContext task) throws InterruptedException {
		work(task);
	}

	private void work(TaskContext task) throws InterruptedException {
		try {
			this.gate.await();
			// The work takes long enough for runs to overlap if a limit lets them.
			Thread.sleep(20);
		}
		finally {
			this.events.add("ended", task.id());
		}
	}

	void hold() {
		this.gate = new CountDownLatch(1);
	}

	void release() {
		this.gate.countDown();
	}

}
