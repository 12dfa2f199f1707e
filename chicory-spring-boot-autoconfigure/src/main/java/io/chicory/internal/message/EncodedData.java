package io.chicory.internal.message;

import java.util.Map;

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

	/** Says why data that is still encoded cannot be read, after the data's name. */
	static final String NOT_DECODED = "is encoded, and this process could not decode it."
			+ " Check chicory.encryption.keys or the PayloadCodec";

	private EncodedData() {
	}

	public static boolean isValue(String stored) {
		return stored.startsWith(VALUE_PREFIX);
	}

	static boolean isMessage(Map<String, String> fields) {
		return fields.containsKey(FIELD) && Integer.toString(MESSAGE_VERSION).equals(fields.get("v"));
	}

}
