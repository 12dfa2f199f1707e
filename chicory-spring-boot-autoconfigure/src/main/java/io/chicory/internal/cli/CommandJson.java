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
 * Reads and writes the JSON of the {@code chicory} commands. Numbers keep every digit,
 * and the output depends on neither the application's mapper nor the locale's charset.
 */
final class CommandJson {

	private static final JsonMapper MAPPER = JsonMapper.builder()
		.enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS, DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
		.enable(JsonWriteFeature.ESCAPE_NON_ASCII)
		.build();

	private CommandJson() {
	}

	static String write(Object value) {
		return MAPPER.writeValueAsString(value);
	}

	/** Parses text, or returns empty if the text is not exactly one JSON value. */
	static Optional<JsonNode> read(String text) {
		try {
			return Optional.of(MAPPER.readTree(text)).filter((value) -> !value.isMissingNode());
		}
		catch (JacksonException | NumberFormatException ex) {
			return Optional.empty();
		}
	}

	/**
	 * Converts a task's summary or details to JSON, with the arguments and the result as
	 * nested JSON. A value that was truncated cannot be parsed, and stays a string.
	 */
	static ObjectNode fields(Record task) {
		ObjectNode fields = MAPPER.valueToTree(task);
		for (String name : List.of("arguments", "result")) {
			fields.path(name).stringValueOpt().flatMap(CommandJson::read).ifPresent((value) -> fields.set(name, value));
		}
		return fields;
	}

	/**
	 * Holds a task's result of any type. It has its own deserializer, so that the
	 * application's mapper cannot round its numbers.
	 *
	 * @param value the result as JSON
	 */
	@JsonDeserialize(using = ExactValueDeserializer.class)
	record ExactValue(JsonNode value) {
	}

	static final class ExactValueDeserializer extends ValueDeserializer<ExactValue> {

		@Override
		public ExactValue deserialize(JsonParser parser, DeserializationContext context) {
			return new ExactValue(MAPPER.readTree(parser));
		}

		@Override
		public ExactValue getNullValue(DeserializationContext context) {
			return new ExactValue(NullNode.getInstance());
		}

	}

}
