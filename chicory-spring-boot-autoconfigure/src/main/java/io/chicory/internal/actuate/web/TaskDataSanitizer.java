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
 * Masks task data, such as arguments, results and error messages, in the {@code chicory}
 * endpoint's responses unless the caller may see it. Each record is copied field by
 * field, so a new field is not served until someone has decided whether to mask it.
 *
 * @param showValues whether the caller may see task data
 */
record TaskDataSanitizer(boolean showValues) {

	private static final String MASK = "******";

	private static final int MAX_MESSAGE_BYTES = 16_000;

	TaskSummary sanitize(TaskSummary task) {
		return new TaskSummary(task.id(), task.name(), task.queue(), task.state(), task.priority(), task.throttled(),
				task.retries(), task.time(), maskNullable(task.arguments()), task.errorType(),
				maskNullable(task.errorMessage()), maskNullable(task.limitKey()), maskNullable(task.fairnessKey()),
				task.expiry());
	}

	TaskDetails sanitize(TaskDetails task) {
		Map<String, String> headers = new TreeMap<>(task.headers());
		headers.replaceAll((name, value) -> mask(value));
		TaskUpdate.Progress progress = task.progress();
		return new TaskDetails(sanitize(task.summary()), maskNullable(task.arguments()), headers, task.workerId(),
				task.parentId(), task.attempts().stream().map(this::sanitize).toList(), maskNullable(task.trace()),
				maskNullable(task.result()), task.warnings().stream().map(this::mask).toList(),
				(progress != null)
						? new TaskUpdate.Progress(progress.number(), progress.fraction(), mask(progress.message()))
						: null,
				task.steps().stream().map(this::sanitize).toList(), task.children());
	}

	PendingApproval sanitize(PendingApproval approval) {
		return new PendingApproval(approval.cursor(), approval.taskId(), approval.taskName(), approval.queue(),
				approval.name(), mask(approval.description()), approval.approvers(), approval.requestedAt(),
				approval.deadline(), approval.decisions().stream().map(this::sanitize).toList());
	}

	LimitInfo sanitize(LimitInfo limit) {
		return new LimitInfo(limit.name(), limit.queue(), limit.rate(), limit.cost(), limit.per(), limit.concurrency(),
				limit.throttled(), limit.pausedUntil(), limit.keys().stream().map(this::sanitize).toList(),
				limit.total());
	}

	DeadLetterView sanitize(DeadLetter deadLetter) {
		byte[] data = deadLetter.data();
		String message = new String(data, 0, Math.min(data.length, MAX_MESSAGE_BYTES), StandardCharsets.UTF_8)
				+ ((data.length > MAX_MESSAGE_BYTES) ? "..." : "");
		return new DeadLetterView(deadLetter.id(), deadLetter.taskId(), deadLetter.taskName(), deadLetter.queue(),
				deadLetter.failedAt(), deadLetter.retries(), deadLetter.errorType(), mask(deadLetter.errorMessage()),
				mask(deadLetter.trace()), mask(message));
	}

	private LimitInfo.Key sanitize(LimitInfo.Key key) {
		return new LimitInfo.Key(mask(key.key()), key.throttled(), key.running(), key.calls(), key.cost(), key.rule(),
				key.paused(), key.pausedUntil());
	}

	private TaskDetails.Attempt sanitize(TaskDetails.Attempt attempt) {
		return new TaskDetails.Attempt(attempt.failedAt(), attempt.errorType(), mask(attempt.errorMessage()));
	}

	private TaskDetails.Step sanitize(TaskDetails.Step step) {
		return new TaskDetails.Step(step.name(), step.kind(), step.done(), step.time(), step.deadline(), step.arrived(),
				step.needed(), maskNullable(step.value()), step.decisions().stream().map(this::sanitize).toList());
	}

	private Approval.Decision sanitize(Approval.Decision decision) {
		return new Approval.Decision(decision.approved(), decision.by(), decision.at(), mask(decision.reason()));
	}

	private @Nullable String maskNullable(@Nullable String value) {
		return (value != null) ? mask(value) : null;
	}

	private String mask(String value) {
		return (this.showValues || value.isEmpty()) ? value : MASK;
	}

	/**
	 * Describes a dead letter in a response, with the start of its stored message as
	 * text.
	 */
	record DeadLetterView(String id, String taskId, String taskName, String queue, Instant failedAt, int retries,
			String errorType, String errorMessage, String trace, String message) {
	}

}
