package io.chicory.internal.codec;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;

import io.chicory.internal.message.EncodedData;
import io.chicory.internal.message.RawJson;

/**
 * Encodes and decodes a small JSON object that has one readable field and one text for
 * people, such as a progress report or an approval request. No code acts on the text, so
 * a placeholder can always stand in for it.
 */
final class DisplayTextEncoder {

	private static final String START = "{\"" + EncodedData.FIELD + "\":";

	private final FieldEncoder fields;

	private final String textField;

	DisplayTextEncoder(TextCodec codec, String readableField, String textField) {
		this.fields = new FieldEncoder(codec, Set.of(readableField));
		this.textField = textField;
	}

	String encode(String json) {
		return RawJson.object(this.fields.encode(Map.of(), FieldEncoder.parse(json)));
	}

	String decodeForDisplay(String json) {
		if (!json.startsWith(START)) {
			return json;
		}
		Map<String, String> stored = new LinkedHashMap<>();
		try {
			stored.putAll(FieldEncoder.parse(json));
			return RawJson.object(this.fields.decode(stored));
		}
		catch (CodecException ex) {
			stored.put(this.textField, RawJson.quote(ex.placeholder()));
			return RawJson.object(stored);
		}
	}

}
