package io.chicory.internal.store.redis.script;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.redis.script.ScriptField.ValueType;
import io.chicory.internal.support.Utf8;

/**
 * Collects a Lua script's arguments by name, or the fields of one record among them. It
 * refuses a name or a type that the script does not declare, and writes the values in the
 * order in which {@link LuaPrelude} reads them.
 */
public final class ScriptArguments {

	static final byte FLAG_SET = '1';

	private static final byte FLAG_CLEAR = '0';

	// Lua reads such a list with unpack, which fails at about 8,000 values.
	private static final int MAX_STRINGS_IN_LIST = 7_000;

	private final ScriptSignature signature;

	private final ScriptRecord record;

	private final @Nullable Object[] values;

	ScriptArguments(ScriptSignature signature, ScriptRecord record) {
		this.signature = signature;
		this.record = record;
		this.values = new Object[record.fields().size()];
	}

	/**
	 * Sets a value.
	 * @param value a {@code String} or {@code byte[]}, a {@code Number}, a
	 * {@code Boolean}, a list of one of these, or {@code null} if the value is absent
	 */
	public ScriptArguments set(String name, @Nullable Object value) {
		this.values[this.record.field(name).position()] = value;
		return this;
	}

	/** Sets a value if the script declares it. */
	public ScriptArguments setIfDeclared(String name, Object value) {
		return this.record.declares(name) ? set(name, value) : this;
	}

	/** Sets a field to a new record, and returns that record for the caller to fill. */
	public ScriptArguments setRecord(String name) {
		ScriptArguments nested = newRecord(name);
		set(name, nested);
		return nested;
	}

	/** Adds a new record to a list, and returns that record for the caller to fill. */
	public ScriptArguments addRecord(String name) {
		ScriptArguments nested = newRecord(name);
		int position = this.record.field(name).position();
		RecordList list = (this.values[position] instanceof RecordList existing) ? existing
				: new RecordList(new ArrayList<>());
		list.records().add(nested);
		this.values[position] = list;
		return nested;
	}

	private ScriptArguments newRecord(String name) {
		ScriptField field = this.record.field(name);
		if (field.type() != ValueType.RECORD) {
			throw this.record.misuse(name, "is not a record");
		}
		return new ScriptArguments(this.signature, this.signature.recordOf(field));
	}

	/** Adds the values to a call's {@code KEYS} and {@code ARGV}. */
	void writeTo(List<byte[]> keys, List<byte[]> argv) {
		List<ScriptField> flagged = this.record.flaggedFields();
		if (!flagged.isEmpty()) {
			byte[] flags = new byte[flagged.size()];
			for (int i = 0; i < flags.length; i++) {
				flags[i] = isFlagSet(flagged.get(i)) ? FLAG_SET : FLAG_CLEAR;
			}
			argv.add(flags);
		}
		for (ScriptField field : this.record.fields()) {
			Object value = this.values[field.position()];
			if (field.list()) {
				List<?> elements = elementsOf(field, value);
				if (field.type() == ValueType.STRING && elements.size() > MAX_STRINGS_IN_LIST) {
					throw this.record.misuse(field.name(), "has more than " + MAX_STRINGS_IN_LIST + " elements");
				}
				argv.add(Utf8.bytes(Integer.toString(elements.size())));
				elements.forEach((element) -> write(field, element, keys, argv));
			}
			else if (field.type() != ValueType.BOOLEAN && (value != null || !field.optional())) {
				write(field, value, keys, argv);
			}
		}
	}

	private boolean isFlagSet(ScriptField field) {
		Object value = this.values[field.position()];
		if (field.optional()) {
			return value != null;
		}
		if (value instanceof Boolean flag) {
			return flag;
		}
		throw wrongValue(field, value);
	}

	// A list of records is empty until its first record is added.
	private List<?> elementsOf(ScriptField field, @Nullable Object value) {
		if (value == null && field.type() == ValueType.RECORD) {
			return List.of();
		}
		if (value instanceof RecordList list) {
			return list.records();
		}
		if (value instanceof List<?> list) {
			return list;
		}
		throw wrongValue(field, value);
	}

	private void write(ScriptField field, @Nullable Object value, List<byte[]> keys, List<byte[]> argv) {
		ValueType type = field.type();
		if (value instanceof byte[] bytes && (type == ValueType.STRING || type == ValueType.KEY)) {
			((type == ValueType.KEY) ? keys : argv).add(bytes);
		}
		else if ((value instanceof String && type == ValueType.STRING)
				|| (value instanceof Number && (type == ValueType.STRING || type == ValueType.NUMBER))) {
			argv.add(Utf8.bytes(Objects.toString(value)));
		}
		else if (value instanceof ScriptArguments nested && type == ValueType.RECORD) {
			nested.writeTo(keys, argv);
		}
		else {
			throw wrongValue(field, value);
		}
	}

	// The message names only the value's class, since the value may be a task's data.
	private IllegalStateException wrongValue(ScriptField field, @Nullable Object value) {
		return this.record.misuse(field.name(), (value == null) ? "was not set" : "is declared as " + field.type()
				+ (field.list() ? "[]" : "") + ", but was given a " + value.getClass().getSimpleName());
	}

	private record RecordList(List<ScriptArguments> records) {
	}

}
