package io.chicory.sample.refund;

import org.junit.jupiter.api.Test;

import io.chicory.Approval;
import io.chicory.test.TestTaskContext;

import static org.assertj.core.api.Assertions.assertThat;

/** Tests the refund workflow as a plain method call, with a {@link TestTaskContext}. */
class RefundsTests {

	private final Refunds refunds = new Refunds(new Bank());

	@Test
	void largeRefundNeedsTwoApproversAndIsThenPaid() {
		TestTaskContext context = new TestTaskContext().withApproval(Refunds.APPROVAL, Approval.Status.APPROVED);
		this.refunds.pay(context, "A17", 1_000);
		assertThat(context.approvalRequests().get(Refunds.APPROVAL).approvers()).isEqualTo(2);
		assertThat(context.steps()).containsExactly("reserve", "pay");
	}

	@Test
	void refundThatTimesOutReleasesItsMoney() {
		TestTaskContext context = new TestTaskContext().withApproval(Refunds.APPROVAL, Approval.Status.TIMED_OUT);
		this.refunds.pay(context, "A17", 120);
		assertThat(context.steps()).containsExactly("reserve", "release");
	}

}
