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
			fields.path(name).stringValueOpt().flatMap(CommandJson::read).ifPresent((value) -> fields.set(name, value));
		}
		return fields;
	}

	/**
	 * A result of any type, which the application's mapper cannot round.
	 *
	 * @param value its JSON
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
