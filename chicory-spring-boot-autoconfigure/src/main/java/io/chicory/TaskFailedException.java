package io.chicory;

/**
 * Thrown when the result of a task is requested, but the task has failed for good. The
 * task's own exception may have been thrown in another process, so its type, message and
 * stack trace are available only as text.
 */
public class TaskFailedException extends ChicoryException {

	private final String taskId;

	private final String remoteType;

	private final String remoteMessage;

	private final String remoteTrace;

	/**
	 * Creates the exception.
	 * @param taskId the task's id
	 * @param remoteType the class name of the task's exception
	 * @param remoteMessage that exception's message, or an empty string
	 * @param remoteTrace that exception's stack trace, or an empty string
	 */
	public TaskFailedException(String taskId, String remoteType, String remoteMessage, String remoteTrace) {
		super("Task " + taskId + " failed with " + remoteType + (remoteMessage.isEmpty() ? "" : ": " + remoteMessage));
		this.taskId = taskId;
		this.remoteType = remoteType;
		this.remoteMessage = remoteMessage;
		this.remoteTrace = remoteTrace;
	}

	/** Returns the task's id. */
	public String getTaskId() {
		return this.taskId;
	}

	/** Returns the class name of the task's exception. */
	public String getRemoteType() {
		return this.remoteType;
	}

	/** Returns the message of the task's exception, or an empty string. */
	public String getRemoteMessage() {
		return this.remoteMessage;
	}

	/** Returns the stack trace of the task's exception, or an empty string. */
	public String getRemoteTrace() {
		return this.remoteTrace;
	}

}
