package io.chicory.benchmark.contender;

import io.chicory.ChicoryTask;
import io.chicory.TaskContext;

/** Declares the Chicory tasks that the benchmark runs for each {@link TaskKind}. */
public class Orders {

	/** How many steps a workflow stores. */
	public static final int STEPS = 10;

	private final TaskRunTracker tracker;

	Orders(TaskRunTracker tracker) {
		this.tracker = tracker;
	}

	@ChicoryTask(ignoreResult = true)
	public void ship(Order order) {
		this.tracker.recordRun(order);
	}

	@ChicoryTask
	public long price(Order order) {
		this.tracker.recordRun(order);
		return order.cents();
	}

	@ChicoryTask(ignoreResult = true, limit = "${benchmark.limit:}")
	public void pick(Order order) {
		this.tracker.recordRun(order);
	}

	@ChicoryTask(ignoreResult = true)
	public void fulfil(TaskContext context, Order order) {
		for (int i = 0; i < STEPS; i++) {
			context.step("step-" + i, Long.class, order::cents);
		}
		this.tracker.recordRun(order);
	}

	@ChicoryTask(ignoreResult = true)
	public void await(Order order, int millis) throws InterruptedException {
		this.tracker.recordRun(order);
		this.tracker.recordSleeper();
		Thread.sleep(millis);
	}

}
