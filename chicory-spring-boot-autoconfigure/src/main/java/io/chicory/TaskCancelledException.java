package io.chicory;

/**
 * The task was cancelled, so it has no result.
 */
public class TaskCancelledException extends ChicoryException {

	private final String taskId;

	/**
	 * Creates the exception.
	 * @param taskId the task's id
	 * @param message what happened
	 */
	public TaskCancelledException(String taskId, String message) {
		super(message);
		this.taskId = taskId;
	}

	/** Returns the task's id. */
	public String getTaskId() {
		return this.taskId;
	}

}
