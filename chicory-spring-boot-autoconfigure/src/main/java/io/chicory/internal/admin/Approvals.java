package io.chicory.internal.admin;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.PendingApproval;
import io.chicory.internal.message.EntryKind;
import io.chicory.internal.message.WorkflowJson;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.support.Names;
import io.chicory.internal.workflow.Decisions;

/**
 * Lists the approvals that tasks wait for, over all queues.
 */
final class Approvals {

	private final Broker broker;

	Approvals(Broker broker) {
		this.broker = broker;
	}

	List<PendingApproval> list(@Nullable String after, int limit) {
		String start = decode(after);
		return Futures.await(this.broker.queues())
			.stream()
			.flatMap((queue) -> list(queue, start, limit).stream())
			.sorted(Comparator.comparing((approval) -> decode(approval.cursor()), Names.STORED_ORDER))
			.limit(limit)
			.toList();
	}

	private List<PendingApproval> list(String queue, String start, int limit) {
		JournalStore journals = this.broker.journals();
		List<PendingApproval> found = new ArrayList<>();
		String after = start;
		while (found.size() < limit) {
			List<JournalStore.OpenWait> waits = Futures.await(journals.approvals(queue, after, limit - found.size()));
			if (waits.isEmpty()) {
				break;
			}
			Futures.await(Futures.all(waits.stream()
				.map((wait) -> journals.read(queue, wait.id(), wait.name())
					.thenApply((journal) -> describe(queue, wait, journal.entry(wait.name()))))
				.toList())).forEach((approval) -> approval.ifPresent(found::add));
			after = waits.get(waits.size() - 1).cursor();
		}
		return found;
	}

	// It may have ended since it was listed, or have timed out with no worker to notice.
	private static Optional<PendingApproval> describe(String queue, JournalStore.OpenWait open, Journal.Entry entry) {
		Journal.Wait wait = entry.waiting();
		if (entry.value() == null || wait.deadline() == null || wait.over() || wait.hasTimedOut(open.seenAt())) {
			return Optional.empty();
		}
		return Optional.of(new PendingApproval(
				Base64.getUrlEncoder().withoutPadding().encodeToString(open.cursor().getBytes(StandardCharsets.UTF_8)),
				open.id(), WorkflowJson.field(entry.value(), "task"), queue, EntryKind.APPROVAL.nameOf(open.name()),
				WorkflowJson.field(entry.value(), "description"), wait.needed(), wait.openedAt(), wait.deadline(),
				Decisions.of(entry)));
	}

	private static String decode(@Nullable String cursor) {
		try {
			return (cursor != null) ? new String(Base64.getUrlDecoder().decode(cursor), StandardCharsets.UTF_8) : "";
		}
		catch (IllegalArgumentException ex) {
			throw new IllegalArgumentException(
					"after must be an approval's cursor, but is " + Names.quote(String.valueOf(cursor)));
		}
	}

}
