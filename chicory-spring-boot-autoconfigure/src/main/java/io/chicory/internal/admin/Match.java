package io.chicory.internal.admin;

import java.util.Objects;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskState;
import io.chicory.admin.DeadLetter;
import io.chicory.admin.TaskQuery;
import io.chicory.admin.TaskSummary;
import io.chicory.internal.message.Dossier;
import io.chicory.internal.message.Failure;
import io.chicory.internal.store.Inspector;

/**
 * A task that a search has found, in its queue or among the dead letters.
 *
 * @param summary what it is
 * @param dossier its message
 * @param queue its queue
 * @param sighting where it waits or runs
 * @param letter its dead letter
 */
record Match(TaskSummary summary, Dossier dossier, String queue, Inspector.@Nullable Sighting sighting,
		@Nullable DeadLetter letter) {

	static final int BRIEF = 2_000;

	static Match of(String queue, Inspector.Sighting task) {
		Dossier message = Dossier.of(task.data());
		String error = message.string("last_error");
		Failure failure = (error != null) ? Failure.parse(error, "") : null;
		String id = !task.key().isEmpty() ? task.key() : Objects.requireNonNullElse(message.string("id"), task.place());
		return new Match(
				new TaskSummary(id, message.string("name"), queue, task.state(), task.priority(), task.throttled(),
						message.retries(), task.time(), cut(message.arguments(), BRIEF),
						(failure != null) ? failure.type() : null, (failure != null) ? failure.message() : null),
				message, queue, task, null);
	}

	static Match of(DeadLetter letter) {
		Dossier message = Dossier.of(letter.data());
		return new Match(new TaskSummary(letter.taskId(), letter.taskName(), letter.queue(), TaskState.DEAD_LETTERED,
				null, false, letter.retries(), letter.failedAt(), cut(message.arguments(), BRIEF), letter.errorType(),
				letter.errorMessage()), message, letter.queue(), null, letter);
	}

	static @Nullable String cut(@Nullable String json, int longest) {
		return (json == null || json.length() <= longest) ? json
				: json.substring(0, Character.isHighSurrogate(json.charAt(longest - 1)) ? longest - 1 : longest)
						+ "...";
	}

	boolean fits(TaskQuery query) {
		return (query.name() == null || query.name().equals(this.summary.name()))
				&& (query.errorType() == null || query.errorType().equals(this.summary.errorType()))
				&& (query.argument() == null || this.dossier.hasArgument(query.argument()));
	}

}
