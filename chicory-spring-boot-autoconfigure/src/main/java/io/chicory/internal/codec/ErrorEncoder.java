package io.chicory.internal.codec;

import java.util.Map;

import io.chicory.internal.message.EncodedData;
import io.chicory.internal.message.RawJson;
import io.chicory.internal.message.StoredError;

/**
 * Encodes and decodes a dead letter's error. The exception's class stays readable, so
 * dead letters are grouped and searched without a key. The message and the stack trace
 * are encoded together, in the place of the trace.
 */
final class ErrorEncoder {

	private final TextCodec codec;

	ErrorEncoder(TextCodec codec) {
		this.codec = codec;
	}

	StoredError encode(StoredError error) {
		return new StoredError(error.type(), EncodedData.ERROR_MESSAGE, this.codec.encodeValue(RawJson
			.object(Map.of("message", RawJson.quote(error.message()), "trace", RawJson.quote(error.trace())))));
	}

	/**
	 * Decodes an error if it is encoded.
	 * @throws CodecException if it cannot be decoded
	 */
	StoredError decode(StoredError error) {
		if (!error.message().equals(EncodedData.ERROR_MESSAGE) || !EncodedData.isValue(error.trace())) {
			return error;
		}
		Map<String, String> plain = FieldEncoder.parse(this.codec.decodeValue(error.trace()));
		return new StoredError(error.type(), FieldEncoder.string(plain, "message"),
				FieldEncoder.string(plain, "trace"));
	}

	/** Decodes an error, or gives it a placeholder for its message. */
	StoredError decodeForDisplay(StoredError error) {
		try {
			return decode(error);
		}
		catch (CodecException ex) {
			return new StoredError(error.type(), ex.placeholder(), "");
		}
	}

}
