package io.chicory;

/**
 * A call or a result is wrong: it does not fit the task, breaks a constraint, cannot be
 * stored as JSON or is too large.
 */
public class TaskValidationException extends ChicoryException {

	/**
	 * Creates the exception.
	 * @param message the task and the cause
	 */
	public TaskValidationException(String message) {
		super(message);
	}

}
