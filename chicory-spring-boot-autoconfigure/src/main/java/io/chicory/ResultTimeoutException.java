package io.chicory;

/**
 * The wait for a result ran out. The task itself is not affected.
 */
public class ResultTimeoutException extends ChicoryException {

	private final String taskId;

	/**
	 * Creates the exception.
	 * @param taskId the task's id
	 * @param message how long was waited, and what is known of the task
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
