package io.chicory;

/**
 * Thrown when a task has not ended within the time that the caller waits for its result.
 * The task itself is not affected.
 */
public class ResultTimeoutException extends ChicoryException {

	private final String taskId;

	/**
	 * Creates the exception.
	 * @param taskId the task's id
	 * @param message how long the caller waited, and what is known about the task
	 */
	public ResultTimeoutException(String taskId, String message) {
		super(message);
		this.taskId = taskId;
	}

	/** Returns the task's id. */
	public String getTaskId() {
		return this.taskId;
	}

}
