package io.chicory.internal.workflow;

import java.util.List;

import io.chicory.Approval;
import io.chicory.internal.message.WorkflowJson;
import io.chicory.internal.store.Journal;

/**
 * Reads an approval's entry in a journal.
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
