package io.chicory.internal.message;

import org.jspecify.annotations.Nullable;

/**
 * Reports that an entry in a queue cannot be decoded as a task message. The exception's
 * text quotes nothing from the entry, so it is safe to log.
 */
public final class UnreadableMessageException extends RuntimeException {

	private final @Nullable String taskId;

	private final String taskName;

	UnreadableMessageException(String reason, @Nullable String taskId, String taskName) {
		super("The entry cannot be read: " + reason + ".");
		this.taskId = taskId;
		this.taskName = taskName;
	}

	/**
	 * Returns the task's id, or {@code null} if decoding failed before the id.
	 */
	public @Nullable String taskId() {
		return this.taskId;
	}

	/**
	 * Returns the task's name, or an empty string if decoding failed before the name.
	 */
	public String taskName() {
		return this.taskName;
	}

}
