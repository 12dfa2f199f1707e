package io.chicory.internal.message;

import java.util.Map;
import java.util.regex.Pattern;

/**
 * Defines how stored data shows that a payload codec has encoded it. Neither mark can
 * come from an application's value: no JSON begins with a tilde, and a value never
 * supplies a top-level field of a message or a result.
 */
public final class EncodedData {

	/** The field of a JSON object that holds the object's other fields, encoded. */
	public static final String FIELD = "encoded";

	/** What precedes a value that is encoded as a whole. */
	public static final String VALUE_PREFIX = "~";

	/** The format of an encoded message, which a worker of format 1 puts back. */
	public static final int MESSAGE_VERSION = 2;

	/** What stands in the place of an error's message. */
	public static final String ERROR_MESSAGE = "(encoded)";

	/** Says why data that is still encoded cannot be read, after the data's name. */
	static final String NOT_DECODED = "is encoded, and this process could not decode it."
			+ " Check chicory.encryption.keys or the PayloadCodec";

	private static final Pattern OUTCOME_START = Pattern.compile(
			"\\{\"state\":\"\\w+\",(\"" + FIELD + "\":|\"error\":\"[^\":]*: " + Pattern.quote(ERROR_MESSAGE) + "\")");

	private EncodedData() {
	}

	public static boolean isValue(String stored) {
		return stored.startsWith(VALUE_PREFIX);
	}

	/** Tells whether a child's outcome, or the error in it, is encoded. */
	public static boolean isOutcome(String stored) {
		return OUTCOME_START.matcher(stored).lookingAt();
	}

	static boolean isMessage(Map<String, String> fields) {
		return fields.containsKey(FIELD) && Integer.toString(MESSAGE_VERSION).equals(fields.get("v"));
	}

}
