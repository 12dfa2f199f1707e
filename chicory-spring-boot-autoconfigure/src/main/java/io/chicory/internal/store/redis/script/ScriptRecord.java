package io.chicory.internal.store.redis.script;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Lists the fields of a Lua script's arguments, of its reply, or of a record that either
 * contains. Values travel in this order, so their names are never sent. The fields are
 * added while the script loads, and never change afterwards.
 */
final class ScriptRecord {

	private final String description;

	private final List<ScriptField> fields = new ArrayList<>();

	private final List<ScriptField> flagged = new ArrayList<>();

	private final Map<String, ScriptField> byName = new HashMap<>();

	/**
	 * Creates a record with no fields.
	 * @param description what error messages call it
	 */
	ScriptRecord(String description) {
		this.description = description;
	}

	/** Adds a field, and tells whether its name was free. */
	boolean add(ScriptField field) {
		if (this.byName.putIfAbsent(field.name(), field) != null) {
			return false;
		}
		this.fields.add(field);
		if (field.hasFlag()) {
			this.flagged.add(field);
		}
		return true;
	}

	List<ScriptField> fields() {
		return this.fields;
	}

	/** Returns the fields that {@linkplain ScriptField#hasFlag() have a flag}. */
	List<ScriptField> flaggedFields() {
		return this.flagged;
	}

	boolean declares(String name) {
		return this.byName.containsKey(name);
	}

	ScriptField field(String name) {
		ScriptField field = this.byName.get(name);
		if (field == null) {
			throw misuse(name, "is not declared. These are: " + this.fields.stream().map(ScriptField::name).toList());
		}
		return field;
	}

	/** Reports that Java and the script disagree about a field. */
	IllegalStateException misuse(String name, String problem) {
		return new IllegalStateException("'" + name + "' in " + this.description + " " + problem);
	}

}
