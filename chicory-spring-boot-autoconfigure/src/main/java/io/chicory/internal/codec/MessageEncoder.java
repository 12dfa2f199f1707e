package io.chicory.internal.codec;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;

import io.chicory.internal.message.EncodedData;
import io.chicory.internal.message.Message;
import io.chicory.internal.message.RawJson;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.support.Utf8;

/**
 * Encodes and decodes task messages. An encoded message is still JSON with an id and a
 * name, so that any worker can put it back, an operator can find it, and a script can
 * swap a debounced task's id. Its own {@code v}, if it had one, is among the encoded
 * fields.
 */
final class MessageEncoder {

	private static final String VERSION = Integer.toString(EncodedData.MESSAGE_VERSION);

	private static final byte[] START = Utf8.bytes("{\"v\":" + VERSION + ",\"" + EncodedData.FIELD + "\":");

	private static final String HEADERS = "headers";

	private final FieldEncoder fields;

	MessageEncoder(TextCodec codec) {
		this.fields = new FieldEncoder(codec, Set.of("id", "name", "retries", "eta", "expiry", "timeout",
				"retry_policy", "limit_key", "fairness_key", "cost", "parent_id", "first_failure_at"));
	}

	static boolean isEncoded(byte[] message) {
		return message.length > START.length && Arrays.equals(message, 0, START.length, START, 0, START.length);
	}

	/**
	 * Encodes a message. One that is encoded already, is of a newer format or is not a
	 * JSON object is returned unchanged.
	 */
	byte[] encode(byte[] message) {
		if (isEncoded(message)) {
			return message;
		}
		Map<String, String> plain;
		try {
			plain = RawJson.fields(RawJson.decodeUtf8(message), "it");
		}
		catch (IllegalArgumentException ex) {
			return message;
		}
		return isNewer(plain.getOrDefault("v", "")) ? message
				: Utf8.bytes(RawJson.object(this.fields.encode(Map.of("v", VERSION), plain)));
	}

	private static boolean isNewer(String version) {
		return version.matches("\\d{1,9}") && Integer.parseInt(version) > Message.VERSION;
	}

	/**
	 * Decodes a message if it is encoded.
	 * @throws CodecException if it cannot be decoded
	 */
	byte[] decode(byte[] message) {
		if (!isEncoded(message)) {
			return message;
		}
		Map<String, String> stored = FieldEncoder.parse(Utf8.text(message));
		Map<String, String> plain = this.fields.decode(stored);
		// A process that fires a schedule without decoding its message adds the run's
		// headers beside the encoded ones.
		String added = stored.get(HEADERS);
		if (added != null) {
			Map<String, String> headers = FieldEncoder.parse(added);
			headers.putAll(FieldEncoder.parse(plain.getOrDefault(HEADERS, "{}")));
			plain.put(HEADERS, RawJson.object(headers));
		}
		return Utf8.bytes(RawJson.object(plain));
	}

	/** Decodes a message, or returns it as it is stored if that is not possible. */
	byte[] decodeIfPossible(byte[] message) {
		try {
			return decode(message);
		}
		catch (CodecException ex) {
			return message;
		}
	}

	NewTask encode(NewTask task) {
		return task.withData(encode(task.data()));
	}

	List<NewTask> encodeAll(List<NewTask> tasks) {
		return tasks.stream().map(this::encode).toList();
	}

}
