package io.chicory.internal.store.redis.script;

import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.redis.script.ScriptField.ValueType;
import io.chicory.internal.store.redis.script.ScriptSource.SourceLine;

/**
 * Reads the keys, arguments and reply that a Lua script and its fragments declare in
 * their comments. These are the declarations:
 * <ul>
 * <li>{@code -- @keys a, b} names keys of the queue, which Lua uses as {@code keys.a}.
 * Each file lists the keys that it uses, and the script is sent only those.
 * <li>{@code -- @arg name type} is an argument, which Lua uses as {@code args.name}.
 * <li>{@code -- @reply name type} is a part of the reply, which Lua gives as {@code reply
 * { name = value }}.
 * <li>{@code -- @record Name}, followed by {@code -- @field name type} lines, is a type
 * for tables. Lua builds one for a reply with {@code Name { name = value }}.
 * </ul>
 * A type is {@code string}, {@code number}, {@code boolean}, {@code key}, {@code map} or
 * a record's name. It may end in {@code []} for a list, or in {@code ?} if the value may
 * be absent. The rest of the line describes the value.
 */
final class ScriptSignature {

	private static final Pattern DECLARATION = Pattern.compile("-- @(\\w+) *(.*)");

	private static final Pattern FIELD = Pattern
		.compile("([a-z]\\w*) +(?:(string|number|boolean|key|map)|([A-Z]\\w*))(\\[]|\\?)?(?: .*)?");

	private final String script;

	private final Set<String> queueKeys = new LinkedHashSet<>();

	private final ScriptRecord arguments;

	private final ScriptRecord reply;

	private final Map<String, ScriptRecord> records = new LinkedHashMap<>();

	// These two are needed only while the source is read.
	private final Map<String, SourceLine> recordUses = new LinkedHashMap<>();

	private @Nullable ScriptRecord openRecord;

	/**
	 * Reads a script's declarations.
	 * @throws IllegalStateException that names the file and line of a wrong declaration
	 */
	ScriptSignature(String script, ScriptSource source) {
		this.script = script;
		this.arguments = new ScriptRecord("the arguments of " + script);
		this.reply = new ScriptRecord("the reply of " + script);
		source.lines().forEach(this::read);
		this.recordUses
			.forEach((name, line) -> check(this.records.containsKey(name), line, "no record is named '" + name + "'"));
	}

	private void read(SourceLine line) {
		Matcher declaration = DECLARATION.matcher(line.text());
		if (!declaration.matches()) {
			return;
		}
		String text = declaration.group(2);
		switch (declaration.group(1)) {
			case "keys" -> this.queueKeys.addAll(List.of(text.split(", *", -1)));
			case "arg" -> addField(this.arguments, text, line);
			case "reply" -> addField(this.reply, text, line);
			case "record" -> addRecord(text.split(" ", 2)[0], line);
			case "field" -> {
				check(this.openRecord != null, line, "a @field must follow a @record");
				addField(Objects.requireNonNull(this.openRecord), text, line);
			}
			default -> check(false, line, "@" + declaration.group(1) + " is not a declaration");
		}
	}

	private void addRecord(String name, SourceLine line) {
		this.openRecord = new ScriptRecord("the record " + name + " of " + this.script);
		check(this.records.putIfAbsent(name, this.openRecord) == null, line, "'" + name + "' is declared twice");
	}

	private void addField(ScriptRecord owner, String text, SourceLine line) {
		Matcher parts = FIELD.matcher(text);
		check(parts.matches(), line, "a name and a type must follow, such as 'id string'");
		String recordName = parts.group(3);
		ValueType type = (recordName != null) ? ValueType.RECORD
				: ValueType.valueOf(parts.group(2).toUpperCase(Locale.ROOT));
		check(type != ValueType.BOOLEAN || parts.group(4) == null, line, "a boolean cannot be a list or optional");
		ScriptField field = new ScriptField(parts.group(1), owner.fields().size(), type, recordName,
				"[]".equals(parts.group(4)), "?".equals(parts.group(4)));
		check(owner.add(field), line, "'" + field.name() + "' is declared twice");
		if (recordName != null) {
			this.recordUses.putIfAbsent(recordName, line);
		}
	}

	private static void check(boolean condition, SourceLine line, String problem) {
		if (!condition) {
			throw new IllegalStateException(line.position() + ": " + problem);
		}
	}

	/** Returns the names of the queue's keys, in the order in which they are sent. */
	Set<String> queueKeys() {
		return this.queueKeys;
	}

	ScriptRecord arguments() {
		return this.arguments;
	}

	ScriptRecord reply() {
		return this.reply;
	}

	Map<String, ScriptRecord> records() {
		return this.records;
	}

	/** Returns the record that is a field's type. */
	ScriptRecord recordOf(ScriptField field) {
		return Objects.requireNonNull(this.records.get(field.recordName()));
	}

}
