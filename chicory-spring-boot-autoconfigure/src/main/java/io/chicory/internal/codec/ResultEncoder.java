package io.chicory.internal.codec;

import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;

import io.chicory.TaskState;
import io.chicory.internal.message.EncodedData;
import io.chicory.internal.message.RawJson;
import io.chicory.internal.message.ResultHeader;
import io.chicory.internal.message.StoredError;
import io.chicory.internal.support.Utf8;

/**
 * Encodes and decodes results, and the outcomes that children send to their parents. An
 * encoded result keeps its {@linkplain ResultHeader header}, which the scripts read, and
 * the encoded field follows that at once.
 */
final class ResultEncoder {

	// A reader that knows nothing of codecs would take the missing value of a success
	// for null. An error that is not a string makes it refuse the result instead.
	private static final String ERROR_OF_SUCCESS = "{\"encoded\":true}";

	private static final Pattern START = Pattern
		.compile("\\{(\"finished_at\":[\\d.]+,)?\"state\":\"\\w+\",\"" + EncodedData.FIELD + "\":");

	private static final int MAX_START_LENGTH = 80;

	private static final String STATE = "state";

	private static final String ERROR = "error";

	private static final String TRACE = "traceback";

	private final FieldEncoder fields;

	private final ErrorEncoder errors;

	ResultEncoder(TextCodec codec) {
		this.fields = new FieldEncoder(codec,
				Set.of("finished_at", STATE, "task_id", "task_name", "queue", "retries", "parent_id"));
		this.errors = new ErrorEncoder(codec);
	}

	static boolean isEncoded(byte[] result) {
		return isEncoded(new String(result, 0, Math.min(result.length, MAX_START_LENGTH), StandardCharsets.ISO_8859_1));
	}

	private static boolean isEncoded(String result) {
		return START.matcher(result).lookingAt();
	}

	/** Encodes a worker's result, unless it has no value, warning or error. */
	byte[] encode(byte[] result) {
		Map<String, String> plain = FieldEncoder.parse(Utf8.text(result));
		if (!this.fields.hasData(plain)) {
			return result;
		}
		Map<String, String> encoded = this.fields.encode(Map.of(STATE, Objects.requireNonNull(plain.get(STATE))),
				plain);
		String error = FieldEncoder.string(plain, ERROR);
		encoded.put(ERROR, error.isEmpty() ? ERROR_OF_SUCCESS : withMessage(error, EncodedData.ERROR_MESSAGE));
		return Utf8.bytes(RawJson.object(encoded));
	}

	/**
	 * Decodes a result if it is encoded.
	 * @throws CodecException if it cannot be decoded
	 */
	byte[] decode(byte[] result) {
		return isEncoded(result) ? Utf8.bytes(decodeFields(Utf8.text(result))) : result;
	}

	/**
	 * Decodes a result, or gives it a placeholder for its value or its error's message. A
	 * result with a placeholder is still encoded, so that no caller takes the placeholder
	 * for the value.
	 */
	byte[] decodeForDisplay(byte[] result) {
		try {
			return decode(result);
		}
		catch (CodecException ex) {
			Map<String, String> stored = FieldEncoder.parse(Utf8.text(result));
			String error = FieldEncoder.string(stored, ERROR);
			stored.put(ERROR, error.isEmpty() ? "null" : withMessage(error, ex.placeholder()));
			stored.put("result", error.isEmpty() ? RawJson.quote(ex.placeholder()) : "null");
			return Utf8.bytes(RawJson.object(stored));
		}
	}

	/**
	 * Decodes a child's outcome if it is encoded.
	 * @throws CodecException if it cannot be decoded
	 */
	String decodeOutcome(String outcome) {
		if (!ResultHeader.isOutcomeOf(TaskState.DEAD_LETTERED, outcome)) {
			return isEncoded(outcome) ? decodeFields(outcome) : outcome;
		}
		// The broker builds this outcome itself, from the dead letter's error.
		Map<String, String> stored = FieldEncoder.parse(outcome);
		StoredError error = this.errors
			.decode(StoredError.parse(FieldEncoder.string(stored, ERROR), FieldEncoder.string(stored, TRACE)));
		stored.put(ERROR, RawJson.quote(error.summary()));
		stored.put(TRACE, RawJson.quote(error.trace()));
		return RawJson.object(stored);
	}

	private String decodeFields(String result) {
		return RawJson.object(this.fields.decode(FieldEncoder.parse(result)));
	}

	private static String withMessage(String summary, String message) {
		return RawJson.quote(new StoredError(StoredError.parse(summary, "").type(), message, "").summary());
	}

}
