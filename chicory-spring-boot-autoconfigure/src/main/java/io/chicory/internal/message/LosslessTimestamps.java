package io.chicory.internal.message;

import java.sql.Timestamp;
import java.time.Instant;

import tools.jackson.core.JsonGenerator;
import tools.jackson.databind.JacksonModule;
import tools.jackson.databind.SerializationContext;
import tools.jackson.databind.ValueSerializer;
import tools.jackson.databind.deser.std.StdConvertingDeserializer;
import tools.jackson.databind.module.SimpleModule;
import tools.jackson.databind.util.StdConverter;

/**
 * Provides a Jackson module that writes a {@code java.sql.Timestamp} with its
 * nanoseconds. By default Jackson writes it like any other date, to the millisecond.
 */
final class LosslessTimestamps {

	private LosslessTimestamps() {
	}

	static JacksonModule module() {
		return new SimpleModule("chicory-timestamps").addSerializer(Timestamp.class, new ValueSerializer<Timestamp>() {
			@Override
			public void serialize(Timestamp value, JsonGenerator json, SerializationContext context) {
				json.writeString(value.toInstant().toString());
			}
		}).addDeserializer(Timestamp.class, new StdConvertingDeserializer<>(new StdConverter<Instant, Timestamp>() {
			@Override
			public Timestamp convert(Instant value) {
				return Timestamp.from(value);
			}
		}));
	}

}
