package io.chicory.internal.message;

import java.io.StringWriter;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Set;

import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonPointer;
import tools.jackson.core.util.JsonGeneratorDelegate;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.ObjectWriter;
import tools.jackson.databind.cfg.JsonNodeFeature;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.util.RawValue;

/**
 * Writes a value as canonical JSON, with object keys and set elements sorted, so that
 * equal arguments give a unique task the same key. It only reorders the mapper's output:
 * a serializer of its own would lose polymorphic type names, and so make different calls
 * look the same.
 */
final class CanonicalJson {

	private static final JsonMapper SORTING_MAPPER = JsonMapper.builder()
		.enable(JsonNodeFeature.WRITE_PROPERTIES_SORTED, JsonNodeFeature.USE_BIG_DECIMAL_FOR_FLOATS)
		.build();

	private CanonicalJson() {
	}

	static String write(ObjectWriter writer, Object value) {
		StringWriter text = new StringWriter();
		Deque<JsonPointer> sets = new ArrayDeque<>();
		try (JsonGenerator json = new SetFinder(writer.createGenerator(text), sets)) {
			writer.writeValue(json, value);
		}
		JsonNode tree = SORTING_MAPPER.readTree(text.toString());
		for (JsonPointer pointer : sets) {
			if (tree.at(pointer) instanceof ArrayNode set) {
				List<String> elements = set.valueStream().map(SORTING_MAPPER::writeValueAsString).sorted().toList();
				set.removeAll();
				elements.forEach((element) -> set.addRawValue(new RawValue(element)));
			}
		}
		return SORTING_MAPPER.writeValueAsString(tree);
	}

	/**
	 * Records which JSON arrays were written from a {@link Set}. An inner set is listed
	 * before the set that contains it, so that it is sorted first.
	 */
	private static final class SetFinder extends JsonGeneratorDelegate {

		private final Deque<JsonPointer> sets;

		SetFinder(JsonGenerator json, Deque<JsonPointer> sets) {
			super(json, false);
			this.sets = sets;
		}

		@Override
		public JsonGenerator writeStartArray(@Nullable Object value) {
			super.writeStartArray(value);
			return recordIfSet(value);
		}

		@Override
		public JsonGenerator writeStartArray(@Nullable Object value, int size) {
			super.writeStartArray(value, size);
			return recordIfSet(value);
		}

		private JsonGenerator recordIfSet(@Nullable Object value) {
			if (value instanceof Set) {
				this.sets.push(streamWriteContext().getParent().pathAsPointer());
			}
			return this;
		}

	}

}
