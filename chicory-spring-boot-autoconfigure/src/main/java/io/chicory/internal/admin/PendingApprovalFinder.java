package io.chicory.internal.admin;

import java.util.ArrayList;
import java.util.Base64;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.PendingApproval;
import io.chicory.internal.message.JournalEntryKind;
import io.chicory.internal.message.WorkflowJson;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.support.Names;
import io.chicory.internal.support.Utf8;
import io.chicory.internal.workflow.ApprovalDecisions;

/**
 * Lists the approvals that workflows are waiting for, merged from all queues, one page at
 * a time.
 */
final class PendingApprovalFinder {

	private final Broker broker;

	PendingApprovalFinder(Broker broker) {
		this.broker = broker;
	}

	List<PendingApproval> list(@Nullable String after, int pageSize) {
		String start = decodeCursor(after);
		return Futures.await(this.broker.queues())
			.stream()
			.flatMap((queue) -> list(queue, start, pageSize).stream())
			.sorted(Comparator.comparing((approval) -> decodeCursor(approval.cursor()), Names.UTF8_ORDER))
			.limit(pageSize)
			.toList();
	}

	private List<PendingApproval> list(String queue, String start, int pageSize) {
		JournalStore journals = this.broker.journals();
		List<PendingApproval> found = new ArrayList<>();
		String after = start;
		while (found.size() < pageSize) {
			List<JournalStore.OpenWait> waits = Futures
				.await(journals.listApprovals(queue, after, pageSize - found.size()));
			if (waits.isEmpty()) {
				break;
			}
			Futures.await(Futures.all(waits.stream()
				.map((wait) -> journals.read(queue, wait.taskId(), wait.waitName())
					.thenApply((journal) -> toPendingApproval(queue, wait, journal.entry(wait.waitName()))))
				.toList())).forEach((approval) -> approval.ifPresent(found::add));
			after = waits.get(waits.size() - 1).cursor();
		}
		return found;
	}

	// The wait may have ended since it was listed, or may have timed out while no worker
	// was running to notice.
	private static Optional<PendingApproval> toPendingApproval(String queue, JournalStore.OpenWait open,
			Journal.JournalEntry entry) {
		Journal.WaitState wait = entry.waitState();
		if (entry.value() == null || wait.deadline() == null || wait.over() || wait.hasTimedOut(open.readAt())) {
			return Optional.empty();
		}
		return Optional
			.of(new PendingApproval(Base64.getUrlEncoder().withoutPadding().encodeToString(Utf8.bytes(open.cursor())),
					open.taskId(), WorkflowJson.approvalTaskName(entry.value()), queue,
					JournalEntryKind.APPROVAL.nameOf(open.waitName()), WorkflowJson.approvalDescription(entry.value()),
					wait.needed(), wait.openedAt(), wait.deadline(), ApprovalDecisions.of(entry)));
	}

	private static String decodeCursor(@Nullable String cursor) {
		try {
			return (cursor != null) ? Utf8.text(Base64.getUrlDecoder().decode(cursor)) : "";
		}
		catch (IllegalArgumentException ex) {
			throw new IllegalArgumentException(
					"after must be an approval's cursor, but is " + Names.quote(String.valueOf(cursor)));
		}
	}

}
