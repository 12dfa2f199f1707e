package io.chicory.internal.workflow;

import java.util.List;

import io.chicory.Approval;
import io.chicory.internal.message.WorkflowJson;
import io.chicory.internal.store.Journal;

/**
 * Reads an approval's entry in a journal.
 */
public final class Decisions {

	private Decisions() {
	}

	/**
	 * Returns the decisions that have arrived, in order.
	 */
	public static List<Approval.Decision> of(Journal.Entry entry) {
		return entry.arrivals()
			.stream()
			.map((each) -> WorkflowJson.decision(each.key(), each.at(), each.value()))
			.toList();
	}

}
