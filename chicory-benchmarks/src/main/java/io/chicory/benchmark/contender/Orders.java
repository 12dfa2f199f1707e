package io.chicory.benchmark.contender;

import io.chicory.ChicoryTask;
import io.chicory.TaskContext;

/**
 * Chicory's tasks, one for each {@link Kind} of work.
 */
public class Orders {

	/** How many steps a workflow stores. */
	public static final int STEPS = 10;

	private final Tally tally;

	Orders(Tally tally) {
		this.tally = tally;
	}

	@ChicoryTask(ignoreResult = true)
	public void ship(Order order) {
		this.tally.ran(order);
	}

	@ChicoryTask
	public long price(Order order) {
		this.tally.ran(order);
		return order.cents();
	}

	@ChicoryTask(ignoreResult = true, limit = "${benchmark.limit:}")
	public void pick(Order order) {
		this.tally.ran(order);
	}

	@ChicoryTask(ignoreResult = true)
	public void fulfil(TaskContext context, Order order) {
		for (int i = 0; i < STEPS; i++) {
			context.step("step-" + i, Long.class, order::cents);
		}
		this.tally.ran(order);
	}

	@ChicoryTask(ignoreResult = true)
	public void await(Order order, int millis) throws InterruptedException {
		this.tally.ran(order);
		this.tally.sleeps();
		Thread.sleep(millis);
	}

}
