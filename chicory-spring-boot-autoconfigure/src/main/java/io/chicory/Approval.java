package io.chicory;

import java.time.Instant;
import java.util.List;

/**
 * How a {@linkplain TaskContext#awaitApproval request for approval} ended.
 *
 * @param status the outcome
 * @param decisions those that led to it, in order
 */
public record Approval(Status status, List<Decision> decisions) {

	/**
	 * Creates an approval, as a unit test may.
	 */
	public Approval {
		decisions = List.copyOf(decisions);
	}

	/**
	 * Tells whether enough people approved, and none rejected.
	 */
	public boolean isApproved() {
		return this.status == Status.APPROVED;
	}

	/**
	 * Tells whether the time ran out first.
	 */
	public boolean isTimedOut() {
		return this.status == Status.TIMED_OUT;
	}

	/**
	 * The ways that a request ends.
	 */
	public enum Status {

		/** Enough people approved. */
		APPROVED,

		/** Someone rejected it. */
		REJECTED,

		/** Neither happened in time. */
		TIMED_OUT

	}

	/**
	 * One person's answer.
	 *
	 * @param approved whether they approved, or rejected
	 * @param by who they are
	 * @param at when, by the broker's clock
	 * @param reason why, or an empty string
	 */
	public record Decision(boolean approved, String by, Instant at, String reason) {
	}

}
