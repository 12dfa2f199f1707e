package io.chicory;

/**
 * Thrown when a call or a value, such as a result, is invalid: it does not fit the task's
 * signature, violates a Bean Validation constraint, cannot be stored as JSON, or is too
 * large.
 */
public class TaskValidationException extends ChicoryException {

	/**
	 * Creates the exception.
	 * @param message a description that names the task and the cause
	 */
	public TaskValidationException(String message) {
		super(message);
	}

}
