package com.example.manual;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

import org.junit.jupiter.api.Test;

import io.chicory.Approval;
import io.chicory.ApprovalRequest;
import io.chicory.TaskContext;
import io.chicory.test.TestTaskContext;

import static org.assertj.core.api.Assertions.assertThat;

/** Runs the plain unit tests of testing.md. */
class UnitExampleTests {

	@Test
	void workflowGetsTheApprovalThatWasSet() {
		Refunds refunds = new Refunds(new ArrayList<>());
		TestTaskContext context = new TestTaskContext().withApproval("review", Approval.Status.APPROVED);
		refunds.pay(context, "A17", 120);
		assertThat(context.steps()).containsExactly("reserve", "pay");
	}

	@Test
	void retryIsRecorded() {
		Webhooks webhooks = new Webhooks();
		TestTaskContext context = new TestTaskContext();
		context.run(() -> webhooks.deliver(context, "paid"));
		assertThat(context.retryDelay()).contains(Duration.ofMinutes(1));
	}

	record Refunds(List<String> bank) {

		void pay(TaskContext task, String order, int euros) {
			task.step("reserve", () -> this.bank.add("reserve " + euros));
			if (task.awaitApproval("review", ApprovalRequest.of(order, Duration.ofDays(2))).isApproved()) {
				task.step("pay", () -> this.bank.add("pay " + euros));
			}
		}

	}

	static class Webhooks {

		void deliver(TaskContext task, String event) {
			task.retry(Duration.ofMinutes(1));
		}

	}

}
