package io.chicory.internal.store.redis.script;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

import io.chicory.internal.store.redis.script.ScriptField.ValueType;
import io.chicory.internal.support.Utf8;

/**
 * Reads a Lua script's reply by name, or the fields of one record in it. It refuses a
 * name or a type that the script does not declare.
 */
public final class ScriptReply {

	private final ScriptSignature signature;

	private final ScriptRecord record;

	private final List<?> values;

	ScriptReply(ScriptSignature signature, ScriptRecord record, List<?> values) {
		this.signature = signature;
		this.record = record;
		this.values = values;
	}

	/** Tells whether an optional value is present. */
	public boolean has(String name) {
		return this.values.get(this.record.field(name).position()) != null;
	}

	/** Reads a boolean. Redis sends Lua's true as 1, and its false as a null. */
	public boolean flag(String name) {
		return this.values.get(field(name, ValueType.BOOLEAN, false).position()) != null;
	}

	public long number(String name) {
		return (Long) value(name, ValueType.NUMBER, false);
	}

	/** Reads a number of epoch microseconds. */
	public Instant instant(String name) {
		return Instant.EPOCH.plus(number(name), ChronoUnit.MICROS);
	}

	public byte[] bytes(String name) {
		return (byte[]) value(name, ValueType.STRING, false);
	}

	public String text(String name) {
		return Utf8.text(bytes(name));
	}

	public Optional<String> optionalText(String name) {
		return has(name) ? Optional.of(text(name)) : Optional.empty();
	}

	public List<byte[]> bytesList(String name) {
		return list(name, ValueType.STRING, byte[].class::cast);
	}

	public List<String> textList(String name) {
		return list(name, ValueType.STRING, ScriptReply::toText);
	}

	public List<Long> numberList(String name) {
		return list(name, ValueType.NUMBER, Long.class::cast);
	}

	public ScriptReply record(String name) {
		return nested(name, value(name, ValueType.RECORD, false));
	}

	public List<ScriptReply> recordList(String name) {
		return list(name, ValueType.RECORD, (element) -> nested(name, element));
	}

	/** Reads names and values, in the order of the reply. */
	public Map<String, byte[]> map(String name) {
		List<?> pairs = (List<?>) value(name, ValueType.MAP, false);
		Map<String, byte[]> map = new LinkedHashMap<>();
		for (int i = 0; i < pairs.size(); i += 2) {
			map.put(toText(pairs.get(i)), (byte[]) pairs.get(i + 1));
		}
		return map;
	}

	private ScriptReply nested(String name, Object fields) {
		return new ScriptReply(this.signature, this.signature.recordOf(this.record.field(name)), (List<?>) fields);
	}

	private <T> List<T> list(String name, ValueType type, Function<Object, T> reader) {
		List<?> elements = (List<?>) value(name, type, true);
		List<T> list = new ArrayList<>(elements.size());
		elements.forEach((element) -> list.add(reader.apply(element)));
		return list;
	}

	private Object value(String name, ValueType type, boolean list) {
		Object value = this.values.get(field(name, type, list).position());
		if (value == null) {
			throw this.record.misuse(name, "is absent");
		}
		return value;
	}

	private ScriptField field(String name, ValueType type, boolean list) {
		ScriptField field = this.record.field(name);
		if (field.type() != type || field.list() != list) {
			throw this.record.misuse(name, "is not declared as " + type + (list ? "[]" : ""));
		}
		return field;
	}

	private static String toText(Object value) {
		return (value instanceof byte[] bytes) ? Utf8.text(bytes) : value.toString();
	}

}
