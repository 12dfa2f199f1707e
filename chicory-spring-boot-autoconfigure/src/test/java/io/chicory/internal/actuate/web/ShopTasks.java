package io.chicory.internal.actuate.web;

import java.math.BigDecimal;
import java.time.Duration;

import org.springframework.util.Assert;

import io.chicory.Approval;
import io.chicory.ApprovalRequest;
import io.chicory.ChicoryTask;
import io.chicory.Retry;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.testing.TaskLatch;

/**
 * Declares the tasks of the endpoint's tests. They copy their argument into every kind of
 * task data, so that a test can check what is masked.
 */
class ShopTasks {

	final TaskLatch latch = new TaskLatch();

	volatile boolean chargesSucceed;

	@ChicoryTask(name = "echo")
	String echo(TaskContext task, String text) {
		task.warn(text);
		return text;
	}

	@ChicoryTask(name = "charge", retry = @Retry(maxRetries = 1))
	String charge(String card) {
		if (!this.chargesSucceed) {
			throw new IllegalStateException("Declined " + card);
		}
		return card;
	}

	@ChicoryTask(name = "refund", retry = @Retry(maxRetries = 0))
	String refund(TaskContext task, BigDecimal amount) {
		Assert.isTrue(amount.signum() > 0, "Nothing to refund");
		return amount + " for " + task.headers().get("tenant");
	}

	@ChicoryTask(name = "order")
	String order(TaskContext task, String item) {
		task.step("reserve", String.class, () -> item);
		task.call("pack", TaskCall.of(ShopTasks::echo, item));
		task.progress(0.5, item);
		Approval approval = task.awaitApproval("ship",
				ApprovalRequest.of("Ship " + item, Duration.ofHours(1)).requiring(2));
		return approval.status() + " " + approval.decisions().stream().map(Approval.Decision::by).toList();
	}

	@ChicoryTask(name = "listen")
	Object listen(TaskContext task) {
		return task.awaitSignal("paid", Object.class, Duration.ofHours(1)).orElseThrow();
	}

	@ChicoryTask(name = "export", queue = "exports", limit = "serial")
	void export() throws InterruptedException {
		this.latch.awaitOpen();
	}

}
