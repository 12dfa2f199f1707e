package io.chicory.internal.admin;

import java.util.Objects;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskState;
import io.chicory.admin.DeadLetter;
import io.chicory.admin.TaskQuery;
import io.chicory.admin.TaskSummary;
import io.chicory.internal.message.LenientMessageReader;
import io.chicory.internal.message.StoredError;
import io.chicory.internal.store.BrokerInspector;

/**
 * Describes a task that an admin search has found, in its queue or among the dead
 * letters, and tests it against the search's filters. Exactly one of {@code snapshot} and
 * {@code deadLetter} is set.
 *
 * @param summary the row that the search returns for the task
 * @param message a reader of the task's stored message
 * @param queue the task's queue
 * @param snapshot the broker's view of the task, if the task has not ended
 * @param deadLetter the task's dead letter, if it has become one
 */
record TaskMatch(TaskSummary summary, LenientMessageReader message, String queue,
		BrokerInspector.@Nullable TaskSnapshot snapshot, @Nullable DeadLetter deadLetter) {

	static final int MAX_SUMMARY_CHARS = 2_000;

	static TaskMatch of(String queue, BrokerInspector.TaskSnapshot task) {
		LenientMessageReader message = LenientMessageReader.of(task.data());
		StoredError lastError = message.lastError();
		String id = !task.indexKey().isEmpty() ? task.indexKey()
				: Objects.requireNonNullElse(message.id(), task.location());
		return new TaskMatch(new TaskSummary(id, message.name(), queue, task.state(), task.priority(), task.throttled(),
				message.retries(), task.time(), truncate(message.arguments(), MAX_SUMMARY_CHARS),
				(lastError != null) ? lastError.type() : null, (lastError != null) ? lastError.message() : null,
				message.limitKey(), message.fairnessKey(), message.expiry()), message, queue, task, null);
	}

	static TaskMatch of(DeadLetter deadLetter) {
		LenientMessageReader message = LenientMessageReader.of(deadLetter.data());
		return new TaskMatch(
				new TaskSummary(deadLetter.taskId(), deadLetter.taskName(), deadLetter.queue(), TaskState.DEAD_LETTERED,
						null, false, deadLetter.retries(), deadLetter.failedAt(),
						truncate(message.arguments(), MAX_SUMMARY_CHARS), deadLetter.errorType(),
						deadLetter.errorMessage(), message.limitKey(), message.fairnessKey(), message.expiry()),
				message, deadLetter.queue(), null, deadLetter);
	}

	/**
	 * Shortens JSON for display, without splitting a surrogate pair.
	 */
	static @Nullable String truncate(@Nullable String json, int maxChars) {
		return (json == null || json.length() <= maxChars) ? json
				: json.substring(0, Character.isHighSurrogate(json.charAt(maxChars - 1)) ? maxChars - 1 : maxChars)
						+ "...";
	}

	boolean matches(TaskQuery query) {
		return (query.name() == null || query.name().equals(this.summary.name()))
				&& (query.errorType() == null || query.errorType().equals(this.summary.errorType()))
				&& (query.limitKey() == null || query.limitKey().equals(this.summary.limitKey()))
				&& (query.fairnessKey() == null || query.fairnessKey().equals(this.summary.fairnessKey()))
				&& (query.argument() == null || this.message.hasArgument(query.argument()));
	}

}
