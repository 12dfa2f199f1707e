package io.chicory.internal.cli;

import java.util.List;
import java.util.Optional;

import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.json.JsonWriteFeature;
import tools.jackson.databind.DeserializationContext;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.ValueDeserializer;
import tools.jackson.databind.annotation.JsonDeserialize;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.NullNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * The commands' JSON. It keeps every digit, and does not vary with the application's
 * mapper or the locale's charset.
 */
final class Json {

	private static final JsonMapper MAPPER = JsonMapper.builder()
		.enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS, DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
		.enable(JsonWriteFeature.ESCAPE_NON_ASCII)
		.build();

	private Json() {
	}

	static String write(Object value) {
		return MAPPER.writeValueAsString(value);
	}

	/**
	 * Reads text, unless it is not exactly one JSON value.
	 */
	static Optional<JsonNode> read(String text) {
		try {
			return Optional.of(MAPPER.readTree(text)).filter((value) -> !value.isMissingNode());
		}
		catch (JacksonException | NumberFormatException ex) {
			return Optional.empty();
		}
	}

	/**
	 * Returns a task's fields, with its arguments and result as JSON. Those that were cut
	 * short stay strings.
	 */
	static ObjectNode fields(Record task) {
		ObjectNode fields = MAPPER.valueToTree(task);
		for (String name : List.of("arguments", "result")) {
			fields.path(name).stringValueOpt().flatMap(Json::read).ifPresent((value) -> fields.set(name, value));
		}
		return fields;
	}

	/**
	 * A result of any type, which the application's mapper cannot round.
	 *
	 * @param value its JSON
	 */
	@JsonDeserialize(using = ExactReader.class)
	record Exact(JsonNode value) {
	}

	static final class ExactReader extends ValueDeserializer<Exact> {

		@Override
		public Exact deserialize(JsonParser parser, DeserializationContext context) {
			return new Exact(MAPPER.readTree(parser));
		}

		@Override
		public Exact getNullValue(DeserializationContext context) {
			return new Exact(NullNode.getInstance());
		}

	}

}
