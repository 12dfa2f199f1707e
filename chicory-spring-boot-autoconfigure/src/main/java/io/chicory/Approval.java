package io.chicory;

import java.time.Instant;
import java.util.List;

/**
 * Reports how a workflow's request for approval ended: approved, rejected or timed out.
 * {@link TaskContext#awaitApproval} returns it.
 *
 * @param status how the request ended
 * @param decisions the approvals and rejections that people gave, in order
 */
public record Approval(Status status, List<Decision> decisions) {

	/** Creates an approval. Applications need this constructor only in unit tests. */
	public Approval {
		decisions = List.copyOf(decisions);
	}

	/** Tells whether enough people approved, and nobody rejected. */
	public boolean isApproved() {
		return this.status == Status.APPROVED;
	}

	/** Tells whether the timeout passed before the request was decided. */
	public boolean isTimedOut() {
		return this.status == Status.TIMED_OUT;
	}

	/** Lists the ways in which a request for approval can end. */
	public enum Status {

		/** Enough people approved. */
		APPROVED,

		/** Someone rejected the request. */
		REJECTED,

		/** The timeout passed before the request was approved or rejected. */
		TIMED_OUT

	}

	/**
	 * Records one person's approval or rejection of a request.
	 *
	 * @param approved {@code true} for an approval, {@code false} for a rejection
	 * @param by the name of the person who decided
	 * @param at when the person decided, by the broker's clock
	 * @param reason the reason that the person gave, or an empty string
	 */
	public record Decision(boolean approved, String by, Instant at, String reason) {
	}

}
