package io.chicory;

import java.time.Duration;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

/**
 * Describes what a workflow asks people to approve, how many of them must agree, and how
 * long they have. Pass it to {@link TaskContext#awaitApproval}:
 *
 * <pre>{@code
 * ApprovalRequest request = ApprovalRequest.of("Refund 120 EUR", Duration.ofDays(2))
 *     .requiring(2);
 * if (task.awaitApproval("refund", request).isApproved()) {
 *     task.step("pay", () -> payments.refund(orderId));
 * }
 * }</pre>
 *
 * People decide in the dashboard, or through code that calls {@link TaskHandle#approve}
 * or {@link TaskHandle#reject}.
 *
 * @param description the text that approvers are shown; 1 to 2,000 characters
 * @param timeout how long the approvers have to decide; from zero to 100 years
 * @param approvers how many different people must approve; 1 to 100
 */
public record ApprovalRequest(String description, Duration timeout, int approvers) {

	private static final int MAX_DESCRIPTION_LENGTH = 2_000;

	private static final int MAX_APPROVERS = 100;

	/**
	 * Creates a request.
	 * @throws IllegalArgumentException if a value is out of range
	 */
	public ApprovalRequest {
		Assert.isTrue(StringUtils.hasText(description) && description.length() <= MAX_DESCRIPTION_LENGTH,
				"description must have 1 to " + MAX_DESCRIPTION_LENGTH + " characters");
		ArgumentChecks.duration("timeout", timeout);
		Assert.isTrue(approvers >= 1 && approvers <= MAX_APPROVERS,
				() -> "approvers must be from 1 to " + MAX_APPROVERS + ", but is " + approvers);
	}

	/**
	 * Returns a request that one person can approve.
	 */
	public static ApprovalRequest of(String description, Duration timeout) {
		return new ApprovalRequest(description, timeout, 1);
	}

	/**
	 * Returns a copy that needs approval from the given number of different people.
	 */
	public ApprovalRequest requiring(int approvers) {
		return new ApprovalRequest(this.description, this.timeout, approvers);
	}

}
