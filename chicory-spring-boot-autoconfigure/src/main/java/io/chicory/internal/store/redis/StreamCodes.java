package io.chicory.internal.store.redis;

import io.chicory.Priority;

/**
 * Converts between task priorities and the one-letter codes by which the Lua scripts name
 * a queue's streams. A delivery's receipt begins with the code of its stream.
 */
final class StreamCodes {

	/** The stream of at-most-once tasks that have started. */
	static final char STARTED = 's';

	/** The stream of limited tasks that hold a permit. */
	static final char ADMITTED = 'a';

	private StreamCodes() {
	}

	static String of(Priority priority) {
		return switch (priority) {
			case HIGH -> "h";
			case NORMAL -> "n";
			case LOW -> "l";
		};
	}

	/** Returns a code's priority. Any other text stands for normal priority. */
	static Priority toPriority(String code) {
		return (code.length() == 1) ? toPriority(code.charAt(0)) : Priority.NORMAL;
	}

	static Priority toPriority(char code) {
		return switch (code) {
			case 'h' -> Priority.HIGH;
			case 'l' -> Priority.LOW;
			default -> Priority.NORMAL;
		};
	}

}
