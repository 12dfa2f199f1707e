package io.chicory.admin;

import java.time.Instant;
import java.util.List;

import io.chicory.Approval;
import io.chicory.TaskHandle;

/**
 * An approval that a task waits for. Decide it through the task's {@link TaskHandle}.
 *
 * @param cursor its place in the list, for the next page
 * @param taskId the task's id
 * @param taskName the task's name
 * @param queue the task's queue
 * @param name the approval's name within the task
 * @param description what the task asks
 * @param approvers how many different people must approve
 * @param requestedAt when the task asked, by the broker's clock
 * @param deadline when the time is up
 * @param decisions those made so far
 */
public record PendingApproval(String cursor, String taskId, String taskName, String queue, String name,
		String description, int approvers, Instant requestedAt, Instant deadline, List<Approval.Decision> decisions) {

	/**
	 * Leaves out the description and the decisions, so that it is safe to log.
	 */
	@Override
	public String toString() {
		return "PendingApproval[" + this.name + " of " + this.taskName + " " + this.taskId + "]";
	}

}
