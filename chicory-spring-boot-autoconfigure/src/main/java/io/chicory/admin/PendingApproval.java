package io.chicory.admin;

import java.time.Instant;
import java.util.List;

import io.chicory.Approval;
import io.chicory.TaskHandle;

/**
 * Describes a request for approval that a suspended workflow is waiting on. Decide the
 * request with {@link TaskHandle#approve} or {@link TaskHandle#reject}.
 *
 * @param cursor the value to pass to {@link TaskAdmin#approvals} for the page after this
 * request
 * @param taskId the task's id
 * @param taskName the task's name
 * @param queue the task's queue
 * @param name the approval's name within the task
 * @param description the text that approvers are shown
 * @param approvers how many different people must approve
 * @param requestedAt when the task made the request, by the broker's clock
 * @param deadline when the request times out
 * @param decisions the decisions that have been made so far
 */
public record PendingApproval(String cursor, String taskId, String taskName, String queue, String name,
		String description, int approvers, Instant requestedAt, Instant deadline, List<Approval.Decision> decisions) {

	/**
	 * Leaves out the description and the decisions, so that the text is safe to log.
	 */
	@Override
	public String toString() {
		return "PendingApproval[" + this.name + " of " + this.taskName + " " + this.taskId + "]";
	}

}
