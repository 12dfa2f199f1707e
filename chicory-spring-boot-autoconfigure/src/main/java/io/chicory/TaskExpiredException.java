package io.chicory;

/**
 * Thrown when the result of a task is requested, but the task did not start within its
 * {@linkplain TaskCall#withExpiry expiry} and so was cancelled.
 */
public class TaskExpiredException extends TaskCancelledException {

	/**
	 * Creates the exception.
	 * @param taskId the task's id
	 * @param message what happened
	 */
	public TaskExpiredException(String taskId, String message) {
		super(taskId, message);
	}

}
