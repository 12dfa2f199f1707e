package io.chicory.internal.actuate.web;

import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.Map;
import java.util.TreeMap;

import org.jspecify.annotations.Nullable;

import io.chicory.Approval;
import io.chicory.TaskUpdate;
import io.chicory.admin.DeadLetter;
import io.chicory.admin.LimitInfo;
import io.chicory.admin.PendingApproval;
import io.chicory.admin.TaskDetails;
import io.chicory.admin.TaskSummary;

/**
 * Hides task data, unless the caller may see it. Each record is copied field by field, so
 * a new field does not compile until someone has decided which kind it is.
 *
 * @param shown whether the caller may
 */
record TaskData(boolean shown) {

	private static final String HIDDEN = "******";

	private static final int LONGEST_MESSAGE = 16_000;

	TaskSummary in(TaskSummary task) {
		return new TaskSummary(task.id(), task.name(), task.queue(), task.state(), task.priority(), task.throttled(),
				task.retries(), task.time(), optional(task.arguments()), task.errorType(),
				optional(task.errorMessage()));
	}

	TaskDetails in(TaskDetails task) {
		Map<String, String> headers = new TreeMap<>(task.headers());
		headers.replaceAll((name, value) -> text(value));
		TaskUpdate.Progress progress = task.progress();
		return new TaskDetails(in(task.summary()), optional(task.arguments()), headers, task.workerId(),
				task.parentId(), task.attempts().stream().map(this::in).toList(), optional(task.trace()),
				optional(task.result()), task.warnings().stream().map(this::text).toList(),
				(progress != null)
						? new TaskUpdate.Progress(progress.number(), progress.fraction(), text(progress.message()))
						: null,
				task.steps().stream().map(this::in).toList(), task.children());
	}

	PendingApproval in(PendingApproval approval) {
		return new PendingApproval(approval.cursor(), approval.taskId(), approval.taskName(), approval.queue(),
				approval.name(), text(approval.description()), approval.approvers(), approval.requestedAt(),
				approval.deadline(), approval.decisions().stream().map(this::in).toList());
	}

	LimitInfo in(LimitInfo limit) {
		return new LimitInfo(limit.name(), limit.queue(), limit.rate(), limit.cost(), limit.per(), limit.concurrency(),
				limit.throttled(), limit.pausedUntil(),
				limit.keys()
					.stream()
					.map((key) -> new LimitInfo.Key(text(key.key()), key.throttled(), key.running(), key.calls(),
							key.cost()))
					.toList());
	}

	Letter in(DeadLetter letter) {
		byte[] data = letter.data();
		String message = new String(data, 0, Math.min(data.length, LONGEST_MESSAGE), StandardCharsets.UTF_8)
				+ ((data.length > LONGEST_MESSAGE) ? "..." : "");
		return new Letter(letter.id(), letter.taskId(), letter.taskName(), letter.queue(), letter.failedAt(),
				letter.retries(), letter.errorType(), text(letter.errorMessage()), text(letter.trace()), text(message));
	}

	private TaskDetails.Attempt in(TaskDetails.Attempt attempt) {
		return new TaskDetails.Attempt(attempt.failedAt(), attempt.errorType(), text(attempt.errorMessage()));
	}

	private TaskDetails.Step in(TaskDetails.Step step) {
		return new TaskDetails.Step(step.name(), step.kind(), step.done(), step.time(), step.deadline(), step.arrived(),
				step.needed(), optional(step.value()), step.decisions().stream().map(this::in).toList());
	}

	private Approval.Decision in(Approval.Decision decision) {
		return new Approval.Decision(decision.approved(), decision.by(), decision.at(), text(decision.reason()));
	}

	private @Nullable String optional(@Nullable String value) {
		return (value != null) ? text(value) : null;
	}

	private String text(String value) {
		return (this.shown || value.isEmpty()) ? value : HIDDEN;
	}

	/**
	 * A dead letter, with the start of its message as text.
	 */
	record Letter(String id, String taskId, String taskName, String queue, Instant failedAt, int retries,
			String errorType, String errorMessage, String trace, String message) {
	}

}
