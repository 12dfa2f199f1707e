package io.chicory;

/**
 * The task failed for good. Its exception is described as text, since it was thrown in
 * another process.
 */
public class TaskFailedException extends ChicoryException {

	private final String taskId;

	private final String remoteType;

	private final String remoteMessage;

	private final String remoteTrace;

	/**
	 * Creates the exception.
	 * @param taskId the task's id
	 * @param remoteType the class name of what the task threw
	 * @param remoteMessage its message, or an empty string
	 * @param remoteTrace its stack trace, or an empty string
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

	/** Returns the class name of what the task threw. */
	public String getRemoteType() {
		return this.remoteType;
	}

	/** Returns the message of what the task threw, or an empty string. */
	public String getRemoteMessage() {
		return this.remoteMessage;
	}

	/** Returns the stack trace of what the task threw, or an empty string. */
	public String getRemoteTrace() {
		return this.remoteTrace;
	}

}
