package io.chicory.internal.support;

import org.jspecify.annotations.Nullable;

/**
 * Copies an exception for logging, with its class name, stack frames and causes but
 * without any messages. A message from the application's code may contain a task's
 * arguments or other private data.
 */
public final class Redacted extends Exception {

	private static final int MAX_CAUSE_DEPTH = 10;

	private Redacted(Throwable original, @Nullable Redacted cause) {
		super(original.getClass().getName(), cause);
		setStackTrace(original.getStackTrace());
	}

	public static Throwable copyOf(Throwable original) {
		return copyOf(original, MAX_CAUSE_DEPTH);
	}

	private static Redacted copyOf(Throwable original, int depth) {
		Throwable cause = original.getCause();
		return new Redacted(original, (cause != null && depth > 0) ? copyOf(cause, depth - 1) : null);
	}

}
