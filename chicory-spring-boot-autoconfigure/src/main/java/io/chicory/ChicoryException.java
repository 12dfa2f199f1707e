package io.chicory;

import org.jspecify.annotations.Nullable;

/**
 * The root of Chicory's exceptions.
 */
public class ChicoryException extends RuntimeException {

	/**
	 * Creates an exception with no cause.
	 * @param message what went wrong
	 */
	public ChicoryException(String message) {
		super(message);
	}

	/**
	 * Creates an exception.
	 * @param message what went wrong
	 * @param cause why, if known
	 */
	public ChicoryException(String message, @Nullable Throwable cause) {
		super(message, cause);
	}

}
