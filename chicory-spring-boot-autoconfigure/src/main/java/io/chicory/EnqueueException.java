package io.chicory;

import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * Thrown when the broker did not confirm that it stored a call. If
 * {@linkplain #isOutcomeUnknown() the outcome is unknown}, the task may have been stored
 * and may still run. To be sure that it runs, enqueue the call again
 * {@linkplain TaskCall#withId with the same id}.
 */
public class EnqueueException extends ChicoryException {

	private final List<String> taskIds;

	private final List<String> unconfirmedIds;

	private final boolean outcomeUnknown;

	/**
	 * Creates the exception.
	 * @param message a description that names the task and the cause
	 * @param taskIds the ids of all the calls that were enqueued together, in order
	 * @param unconfirmedIds the ids that the broker did not confirm; at least one
	 * @param outcomeUnknown whether the broker may have stored some of the unconfirmed
	 * calls
	 * @param cause the store's error, if there is one
	 */
	public EnqueueException(String message, List<String> taskIds, List<String> unconfirmedIds, boolean outcomeUnknown,
			@Nullable Throwable cause) {
		super(message, cause);
		this.taskIds = List.copyOf(taskIds);
		this.unconfirmedIds = List.copyOf(unconfirmedIds);
		this.outcomeUnknown = outcomeUnknown;
	}

	/** Returns the id of the first call that the broker did not confirm. */
	public String getTaskId() {
		return this.unconfirmedIds.get(0);
	}

	/** Returns the ids of all the calls that were enqueued together, in their order. */
	public List<String> getTaskIds() {
		return this.taskIds;
	}

	/** Returns the ids that the broker did not confirm. The other calls are stored. */
	public List<String> getUnconfirmedIds() {
		return this.unconfirmedIds;
	}

	/** Tells whether the broker may have stored a call that it did not confirm. */
	public boolean isOutcomeUnknown() {
		return this.outcomeUnknown;
	}

}
