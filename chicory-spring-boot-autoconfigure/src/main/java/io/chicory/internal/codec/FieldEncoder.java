package io.chicory.internal.codec;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

import io.chicory.internal.message.EncodedData;
import io.chicory.internal.message.RawJson;

/**
 * Encodes the fields of one kind of JSON object, such as a message, into the single field
 * {@value EncodedData#FIELD}. It is told which fields stay readable, so a field that is
 * added later is encoded unless someone decides otherwise.
 *
 * @param codec the codec
 * @param readable the fields that hold no task data
 */
record FieldEncoder(TextCodec codec, Set<String> readable) {

	/**
	 * Splits stored JSON into its fields.
	 * @throws CodecException if the text is not a JSON object
	 */
	static Map<String, String> parse(String json) {
		try {
			return RawJson.fields(json, "it");
		}
		catch (IllegalArgumentException ex) {
			throw CodecException.damaged();
		}
	}

	/** Reads a field that is a string, or returns an empty string. */
	static String string(Map<String, String> fields, String name) {
		String json = fields.getOrDefault(name, "");
		return json.startsWith("\"") ? RawJson.string(json, name) : "";
	}

	/** Tells whether an object has anything to encode. */
	boolean hasData(Map<String, String> fields) {
		return fields.entrySet()
			.stream()
			.anyMatch((field) -> !this.readable.contains(field.getKey()) && !field.getValue().equals("null"));
	}

	/**
	 * Encodes an object.
	 * @param first the fields that go before the encoded field
	 */
	Map<String, String> encode(Map<String, String> first, Map<String, String> fields) {
		Map<String, String> data = new LinkedHashMap<>(fields);
		data.keySet().removeAll(this.readable);
		Map<String, String> encoded = new LinkedHashMap<>(first);
		encoded.put(EncodedData.FIELD, '"' + this.codec.encode(RawJson.object(data)) + '"');
		encoded.putAll(readableOf(fields));
		return encoded;
	}

	/** Returns an encoded object's readable fields, followed by its decoded fields. */
	Map<String, String> decode(Map<String, String> encoded) {
		Map<String, String> fields = readableOf(encoded);
		fields.putAll(parse(this.codec.decode(string(encoded, EncodedData.FIELD))));
		return fields;
	}

	private Map<String, String> readableOf(Map<String, String> fields) {
		Map<String, String> kept = new LinkedHashMap<>(fields);
		kept.keySet().retainAll(this.readable);
		return kept;
	}

}
