package io.chicory.internal.message;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.TokenStreamLocation;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.core.json.JsonFactory;

import org.springframework.util.Assert;

import io.chicory.internal.support.Utf8;

/**
 * Splits JSON into its fields or elements and joins them again, one level at a time,
 * leaving the text of each value exactly as it was. Bad input causes an
 * {@link IllegalArgumentException} whose message quotes none of the input, and so is safe
 * to log. A {@code subject} parameter gives the words by which that message refers to the
 * input.
 */
public final class RawJson {

	/**
	 * The maximum nesting depth of an argument or a result.
	 */
	static final int MAX_DEPTH = 200;

	// A message nests each argument two levels deep: in an array, in an object. An
	// encoded message has all its arguments in one string.
	private static final JsonFactory MESSAGE_FACTORY = factory(MAX_DEPTH + 2, Integer.MAX_VALUE);

	private static final JsonFactory VALUE_FACTORY = factory(MAX_DEPTH, StreamReadConstraints.DEFAULT_MAX_STRING_LEN);

	private RawJson() {
	}

	private static JsonFactory factory(int depth, int maxStringLength) {
		return JsonFactory.builder()
			.streamReadConstraints(
					StreamReadConstraints.builder().maxNestingDepth(depth).maxStringLength(maxStringLength).build())
			.build();
	}

	public static String decodeUtf8(byte[] data) {
		try {
			String text = Utf8.text(data);
			// The String constructor is fast, but silently replaces invalid UTF-8. The
			// strict decoder runs only if there is a replacement character.
			if (text.indexOf('\uFFFD') >= 0) {
				StandardCharsets.UTF_8.newDecoder().decode(ByteBuffer.wrap(data));
			}
			return text.startsWith("\uFEFF") ? text.substring(1) : text;
		}
		catch (CharacterCodingException ex) {
			throw new IllegalArgumentException("it is not valid UTF-8");
		}
	}

	/**
	 * Throws unless the text is exactly one JSON value that a message can hold.
	 */
	static void checkValue(String json) {
		// The space is added because the parser miscounts the digits of a number at the
		// very end of its input.
		parse(VALUE_FACTORY, json + " ", (parser) -> {
			Assert.isTrue(parser.nextToken() != null, "it is not one JSON value");
			parser.skipChildren().finishToken();
			return json;
		});
	}

	public static Map<String, String> fields(String json, String subject) {
		return fields(json, subject, null);
	}

	/**
	 * Splits an object into the raw JSON of each field.
	 * @param arrays if not {@code null}, receives the elements of each field that is an
	 * array, which saves parsing the array again
	 */
	static Map<String, String> fields(String json, String subject, @Nullable Map<String, List<String>> arrays) {
		return parse(json, (parser) -> {
			Assert.isTrue(parser.nextToken() == JsonToken.START_OBJECT, () -> subject + " is not a JSON object");
			Map<String, String> fields = new LinkedHashMap<>();
			while (parser.nextToken() != JsonToken.END_OBJECT) {
				String name = parser.currentName();
				if (parser.nextToken() == JsonToken.START_ARRAY && arrays != null) {
					int start = offset(parser.currentTokenLocation());
					arrays.put(name, slices(json, parser));
					fields.put(name, json.substring(start, offset(parser.currentLocation())));
				}
				else {
					fields.put(name, slice(json, parser));
				}
			}
			return fields;
		});
	}

	public static List<String> elements(String json, String subject) {
		return parse(json, (parser) -> {
			Assert.isTrue(parser.nextToken() == JsonToken.START_ARRAY, () -> subject + " is not a JSON array");
			return slices(json, parser);
		});
	}

	/**
	 * Decodes a raw value that {@link #fields} or {@link #elements} returned.
	 */
	public static String string(String json, String subject) {
		Assert.isTrue(json.startsWith("\""), () -> subject + " is not a string");
		return (json.indexOf('\\') < 0) ? json.substring(1, json.length() - 1)
				: parse(json, JsonParser::nextStringValue);
	}

	/**
	 * Decodes a raw value that {@link #fields} or {@link #elements} returned.
	 */
	static double number(String json, String subject) {
		Assert.isTrue(json.charAt(0) == '-' || Character.isDigit(json.charAt(0)), () -> subject + " is not a number");
		return Double.parseDouble(json);
	}

	/**
	 * Tells whether a raw value contains, at any depth, a string, number or boolean with
	 * this text.
	 */
	static boolean hasScalar(String json, String text) {
		return parse(json, (parser) -> {
			boolean found = false;
			for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
				found |= token.isScalarValue() && text.equals(parser.getString());
			}
			return found;
		});
	}

	public static String quote(@Nullable String text) {
		if (text == null) {
			return "null";
		}
		if (!needsEscapes(text)) {
			return '"' + text + '"';
		}
		StringBuilder json = new StringBuilder(text.length() + 2).append('"');
		for (int i = 0; i < text.length(); i++) {
			char c = text.charAt(i);
			if (c == '"' || c == '\\') {
				json.append('\\').append(c);
			}
			else if (c == '\n' || c == '\t') {
				json.append((c == '\n') ? "\\n" : "\\t");
			}
			else if (c < ' ' || Character.isSurrogate(c)) {
				json.append("\\u").append(HexFormat.of().toHexDigits(c));
			}
			else {
				json.append(c);
			}
		}
		return json.append('"').toString();
	}

	private static boolean needsEscapes(String text) {
		for (int i = 0; i < text.length(); i++) {
			char c = text.charAt(i);
			if (c < ' ' || c == '"' || c == '\\' || Character.isSurrogate(c)) {
				return true;
			}
		}
		return false;
	}

	static String array(List<String> elements) {
		return "[" + String.join(",", elements) + "]";
	}

	public static String strings(List<String> texts) {
		return array(texts.stream().map(RawJson::quote).toList());
	}

	public static String object(Map<String, String> fields) {
		StringJoiner json = new StringJoiner(",", "{", "}");
		fields.forEach((name, value) -> json.add(quote(name) + ":" + value));
		return json.toString();
	}

	private static List<String> slices(String json, JsonParser parser) {
		List<String> elements = new ArrayList<>();
		while (parser.nextToken() != JsonToken.END_ARRAY) {
			elements.add(slice(json, parser));
		}
		return elements;
	}

	private static String slice(String json, JsonParser parser) {
		int start = offset(parser.currentTokenLocation());
		parser.skipChildren();
		parser.finishToken();
		return json.substring(start, offset(parser.currentLocation()));
	}

	private static int offset(TokenStreamLocation location) {
		return (int) location.getCharOffset();
	}

	private static <T> T parse(String json, Function<JsonParser, T> reader) {
		return parse(MESSAGE_FACTORY, json, reader);
	}

	private static <T> T parse(JsonFactory factory, String json, Function<JsonParser, T> reader) {
		try (JsonParser parser = factory.createParser(ObjectReadContext.empty(), json.toCharArray())) {
			T value = reader.apply(parser);
			Assert.isTrue(parser.nextToken() == null, "it has more after its JSON ends");
			return value;
		}
		catch (StreamConstraintsException ex) {
			throw new IllegalArgumentException(
					"it nests more than " + MAX_DEPTH + " levels deep, or has an overlong number or name");
		}
		catch (JacksonException ex) {
			TokenStreamLocation where = ex.getLocation();
			throw new IllegalArgumentException(
					"it is not valid JSON" + ((where != null) ? " at character " + where.getCharOffset() : ""));
		}
	}

}
