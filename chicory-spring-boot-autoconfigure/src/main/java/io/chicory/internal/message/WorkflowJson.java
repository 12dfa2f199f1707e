package io.chicory.internal.message;

import java.time.Instant;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.chicory.Approval;
import io.chicory.TaskUpdate;
import io.chicory.internal.support.Names;

/**
 * Encodes and decodes the small values that Chicory stores for a workflow: approval
 * requests, approval decisions and progress updates.
 */
public final class WorkflowJson {

	private static final int MAX_TEXT_CHARS = 2_000;

	private static final String APPROVED = "+";

	private static final String REJECTED = "-";

	private WorkflowJson() {
	}

	public static String encodeApprovalRequest(String task, String description) {
		return "{\"task\":" + RawJson.quote(task) + ",\"description\":" + RawJson.quote(description) + "}";
	}

	public static String approvalTaskName(String request) {
		return new JsonFields(request, "it").string("task", "");
	}

	public static String approvalDescription(String request) {
		return new JsonFields(request, "it").string("description", "");
	}

	/**
	 * Returns the key by which an approval's decisions are deduplicated. It holds the
	 * person and whether they approved, so a person can approve only once, but can still
	 * reject afterwards.
	 */
	public static String decisionKey(boolean approved, String by) {
		Assert.isTrue(StringUtils.hasText(by) && Names.isIdentifier(by), "by must be " + Names.IDENTIFIER_RULE);
		return (approved ? APPROVED : REJECTED) + by;
	}

	public static String encodeReason(@Nullable String reason) {
		Assert.isTrue(reason == null || reason.length() <= MAX_TEXT_CHARS,
				"reason must have at most " + MAX_TEXT_CHARS + " characters");
		return RawJson.quote(Objects.requireNonNullElse(reason, ""));
	}

	public static Approval.Decision decodeDecision(String key, Instant at, String reason) {
		return new Approval.Decision(key.startsWith(APPROVED), key.substring(1), at,
				RawJson.string(reason, "its reason"));
	}

	public static String encodeProgress(double fraction, String message) {
		return "{\"fraction\":" + fraction + ",\"message\":"
				+ RawJson.quote(message.substring(0, Math.min(message.length(), MAX_TEXT_CHARS))) + "}";
	}

	public static TaskUpdate.Progress decodeProgress(long number, String json) {
		JsonFields fields = new JsonFields(json, "it");
		return new TaskUpdate.Progress(number,
				RawJson.number(Objects.requireNonNullElse(fields.raw("fraction"), "0"), "its fraction"),
				fields.string("message", ""));
	}

}
