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
 * A task that a search has found, in its queue or among the dead letters.
 *
 * @param summary what it is
 * @param message its message
 * @param queue its queue
 * @param snapshot where it waits or runs
 * @param deadLetter its dead letter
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
				(lastError != null) ? lastError.type() : null, (lastError != null) ? lastError.message() : null),
				message, queue, task, null);
	}

	static TaskMatch of(DeadLetter deadLetter) {
		LenientMessageReader message = LenientMessageReader.of(deadLetter.data());
		return new TaskMatch(new TaskSummary(deadLetter.taskId(), deadLetter.taskName(), deadLetter.queue(),
				TaskState.DEAD_LETTERED, null, false, deadLetter.retries(), deadLetter.failedAt(),
				truncate(message.arguments(), MAX_SUMMARY_CHARS), deadLetter.errorType(), deadLetter.errorMessage()),
				message, deadLetter.queue(), null, deadLetter);
	}

	static @Nullable String truncate(@Nullable String json, int maxChars) {
		return (json == null || json.length() <= maxChars) ? json
				: json.substring(0, Character.isHighSurrogate(json.charAt(maxChars - 1)) ? maxChars - 1 : maxChars)
						+ "...";
	}

	boolean matches(TaskQuery query) {
		return (query.name() == null || query.name().equals(this.summary.name()))
				&& (query.errorType() == null || query.errorType().equals(this.summary.errorType()))
				&& (query.argument() == null || this.message.hasArgument(query.argument()));
	}

}
