package io.chicory.internal.message;

import java.util.Arrays;

import com.fasterxml.jackson.annotation.JsonInclude;
import tools.jackson.core.json.JsonWriteFeature;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.SerializationFeature;
import tools.jackson.databind.cfg.DateTimeFeature;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.util.StdDateFormat;

/**
 * Builds the Jackson mapper for task arguments and results. It copies the application's
 * mapper, keeps its modules and naming strategy, and overrides every setting that would
 * stop a value from being read back exactly as it was written.
 */
final class LosslessMapper {

	private LosslessMapper() {
	}

	static JsonMapper copyOf(JsonMapper original) {
		JsonMapper.Builder builder = original.rebuild();
		builder.deactivateDefaultTyping()
			.polymorphicTypeValidator(
					new DeclaredSubtypeValidator(builder.baseSettings().getPolymorphicTypeValidator()))
			.changeDefaultPropertyInclusion(
					(inclusion) -> JsonInclude.Value.construct(JsonInclude.Include.ALWAYS, JsonInclude.Include.ALWAYS))
			.defaultDateFormat(new StdDateFormat())
			.addModule(LosslessTimestamps.module())
			.enable(DateTimeFeature.WRITE_DATES_WITH_ZONE_ID)
			.disable(DateTimeFeature.WRITE_DATES_AS_TIMESTAMPS, DateTimeFeature.WRITE_DURATIONS_AS_TIMESTAMPS,
					DateTimeFeature.WRITE_DATES_WITH_CONTEXT_TIME_ZONE,
					DateTimeFeature.ADJUST_DATES_TO_CONTEXT_TIME_ZONE)
			.enable(SerializationFeature.FAIL_ON_EMPTY_BEANS)
			.disable(SerializationFeature.INDENT_OUTPUT, SerializationFeature.WRAP_ROOT_VALUE,
					SerializationFeature.WRITE_SINGLE_ELEM_ARRAYS_UNWRAPPED, SerializationFeature.CLOSE_CLOSEABLE)
			// During a rolling deploy, a message may lack a field that the class has, or
			// have a field that the class lacks.
			.disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES,
					DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES,
					DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES)
			.disable(DeserializationFeature.UNWRAP_ROOT_VALUE, DeserializationFeature.ACCEPT_FLOAT_AS_INT,
					DeserializationFeature.ACCEPT_EMPTY_STRING_AS_NULL_OBJECT,
					DeserializationFeature.ACCEPT_EMPTY_ARRAY_AS_NULL_OBJECT)
			.enable(JsonWriteFeature.QUOTE_PROPERTY_NAMES, JsonWriteFeature.WRITE_NAN_AS_STRINGS)
			// Surrogates are escaped, so that even an unpaired one survives UTF-8.
			.disable(JsonWriteFeature.COMBINE_UNICODE_SURROGATES_IN_UTF8, JsonWriteFeature.WRITE_NUMBERS_AS_STRINGS);
		// These features are looked up by name, because Jackson 3.0 lacks them.
		Arrays.stream(DateTimeFeature.values())
			.filter((feature) -> feature.name().startsWith("TRUNCATE_"))
			.forEach(builder::disable);
		return builder.build();
	}

}
