package io.chicory.internal.message;

import java.lang.reflect.Type;
import java.util.Set;

import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.databind.SerializationContext;
import tools.jackson.databind.cfg.JsonNodeFeature;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.jsontype.TypeSerializer;
import tools.jackson.databind.module.SimpleModule;
import tools.jackson.databind.ser.std.StdSerializer;

/**
 * Writes equal values alike, whatever the order of their maps and sets.
 */
final class CanonicalJson {

	private static final JsonMapper SORTING = JsonMapper.builder()
		.enable(JsonNodeFeature.WRITE_PROPERTIES_SORTED, JsonNodeFeature.USE_BIG_DECIMAL_FOR_FLOATS)
		.build();

	private final JsonMapper mapper;

	CanonicalJson(JsonMapper exact) {
		this.mapper = exact.rebuild()
			.addModule(new SimpleModule("chicory-sorted-sets").addSerializer(new SortedSets()))
			.build();
	}

	static String sortKeys(String json) {
		return SORTING.writeValueAsString(SORTING.readTree(json));
	}

	String write(@Nullable Object value, Type type) {
		return (value != null)
				? sortKeys(this.mapper.writerFor(this.mapper.constructType(type)).writeValueAsString(value)) : "null";
	}

	private final class SortedSets extends StdSerializer<Set<?>> {

		SortedSets() {
			super(Set.class);
		}

		@Override
		public void serialize(Set<?> set, JsonGenerator json, SerializationContext context) {
			json.writeRawValue(RawJson.array(set.stream()
				.map((element) -> sortKeys(CanonicalJson.this.mapper.writeValueAsString(element)))
				.sorted()
				.toList()));
		}

		@Override
		public void serializeWithType(Set<?> set, JsonGenerator json, SerializationContext context,
				TypeSerializer types) {
			serialize(set, json, context);
		}

	}

}
