package io.chicory.internal.message;

import org.jspecify.annotations.Nullable;

/**
 * An entry is not a message. The reason quotes nothing from it, so it is safe to log.
 */
public final class UnreadableMessageException extends RuntimeException {

	private final @Nullable String taskId;

	private final String taskName;

	UnreadableMessageException(String reason, @Nullable String taskId, String taskName) {
		super("The entry cannot be read: " + reason + ".");
		this.taskId = taskId;
		this.taskName = taskName;
	}

	/** Returns the id, if reading got that far. */
	public @Nullable String taskId() {
		return this.taskId;
	}

	/** Returns the name, or an empty string if reading did not get that far. */
	public String taskName() {
		return this.taskName;
	}

}
