package io.chicory.internal.message;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Objects;

import io.chicory.TaskFailedException;

/**
 * An exception as text of a bounded size.
 *
 * @param type its class name
 * @param message its message, or an empty string
 * @param trace its stack trace, or an empty string
 */
public record Failure(String type, String message, String trace) {

	private static final int LONGEST_MESSAGE = 2_000;

	private static final int LONGEST_TRACE = 16_000;

	public static Failure of(Throwable thrown) {
		String type = thrown.getClass().getName();
		try {
			StringWriter trace = new StringWriter();
			thrown.printStackTrace(new PrintWriter(trace));
			return new Failure(type, shorten(Objects.requireNonNullElse(thrown.getMessage(), ""), LONGEST_MESSAGE),
					shorten(trace.toString(), LONGEST_TRACE));
		}
		catch (Throwable ex) {
			// An exception's own methods are users' code too.
			return new Failure(type, "", "");
		}
	}

	/** Reads what {@link #error()} wrote. */
	public static Failure parse(String error, String trace) {
		int colon = error.indexOf(": ");
		return (colon < 0) ? new Failure(error, "", trace)
				: new Failure(error.substring(0, colon), error.substring(colon + 2), trace);
	}

	public TaskFailedException toException(String taskId) {
		return new TaskFailedException(taskId, this.type, this.message, this.trace);
	}

	public String error() {
		return this.message.isEmpty() ? this.type : this.type + ": " + this.message;
	}

	// The middle goes, since a trace ends with its root cause.
	static String shorten(String text, int longest) {
		if (text.length() <= longest) {
			return text;
		}
		return text.substring(0, boundary(text, longest / 2)) + " [...] "
				+ text.substring(boundary(text, text.length() - longest / 2));
	}

	private static int boundary(String text, int index) {
		return Character.isLowSurrogate(text.charAt(index)) ? index - 1 : index;
	}

}
