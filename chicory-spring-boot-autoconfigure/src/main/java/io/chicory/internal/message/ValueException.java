package io.chicory.internal.message;

/**
 * A value has no JSON, or JSON does not fit a type. The message ends a sentence that
 * begins with the value's name, and quotes none of the value, so it is safe to log.
 */
public final class ValueException extends RuntimeException {

	ValueException(String predicate) {
		super(predicate);
	}

}
