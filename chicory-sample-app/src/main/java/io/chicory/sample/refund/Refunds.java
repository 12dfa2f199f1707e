package io.chicory.sample.refund;

import java.time.Duration;
import java.util.List;

import org.springframework.stereotype.Service;

import io.chicory.Approval;
import io.chicory.ApprovalRequest;
import io.chicory.ChicoryTask;
import io.chicory.TaskContext;

/**
 * Pays a refund with a workflow that reserves the money, waits for people to approve, and
 * then pays or releases the money.
 */
@Service
class Refunds {

	static final String APPROVAL = "review";

	private static final int TWO_APPROVERS_FROM_EUROS = 1_000;

	private final Bank bank;

	Refunds(Bank bank) {
		this.bank = bank;
	}

	// The method runs again from its start after the wait, so each side effect is a step,
	// which is skipped once its result is stored.
	@ChicoryTask(name = "refunds.pay", queue = "refunds")
	public Outcome pay(TaskContext task, String order, int euros) {
		String reservation = task.step("reserve", String.class, () -> this.bank.reserve(euros));
		Approval approval = task.awaitApproval(APPROVAL,
				ApprovalRequest.of("Refund " + euros + " EUR for order " + order, Duration.ofDays(2))
					.requiring((euros >= TWO_APPROVERS_FROM_EUROS) ? 2 : 1));
		if (approval.isApproved()) {
			task.step("pay", () -> this.bank.pay(reservation));
		}
		else {
			task.step("release", () -> this.bank.release(reservation));
		}
		return new Outcome(reservation, approval.status(), approval.decisions());
	}

	record Outcome(String reservation, Approval.Status status, List<Approval.Decision> decisions) {
	}

}
