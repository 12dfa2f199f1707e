package io.chicory.internal.workflow;

import java.util.List;

import io.chicory.Approval;
import io.chicory.internal.message.WorkflowJson;
import io.chicory.internal.store.Journal;

/**
 * Decodes the approvers' decisions from the journal entry of an approval, for the waiting
 * workflow and for the admin API.
 */
public final class ApprovalDecisions {

	private ApprovalDecisions() {
	}

	/**
	 * Returns the decisions that have arrived, in order.
	 */
	public static List<Approval.Decision> of(Journal.JournalEntry entry) {
		return entry.inputs()
			.stream()
			.map((each) -> WorkflowJson.decodeDecision(each.key(), each.receivedAt(), each.value()))
			.toList();
	}

}
