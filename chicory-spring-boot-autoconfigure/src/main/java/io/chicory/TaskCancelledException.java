package io.chicory;

/**
 * Thrown when the result of a task is requested, but the task was cancelled and so has no
 * result.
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
