package io.chicory.internal.store.redis.script;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

import org.springframework.util.Assert;

import io.chicory.internal.store.redis.script.ScriptField.ValueType;

/**
 * Generates the Lua that goes before a script, and that gives names to Redis's positional
 * {@code KEYS} and {@code ARGV}. It defines the table {@code args}, the function
 * {@code reply}, and a function for each record that the script builds. It reads the
 * arguments in the order in which {@link ScriptArguments} writes them.
 * <p>
 * The arguments are read by straight code, with no helper functions, because Lua would
 * create each function anew on every call of the script.
 */
final class LuaPrelude {

	// string.byte gives this number for a flag that is set.
	private static final int FLAG_SET = ScriptArguments.FLAG_SET;

	private static final Pattern KEY_REFERENCE = Pattern.compile("\\bkeys\\.(\\w+)");

	private final ScriptSignature signature;

	private final List<String> lines = new ArrayList<>();

	private LuaPrelude(ScriptSignature signature) {
		this.signature = signature;
	}

	/**
	 * Returns the prelude's lines.
	 * @param code the script that follows, which shows what records it builds
	 */
	static List<String> generate(ScriptSignature signature, String code) {
		LuaPrelude prelude = new LuaPrelude(signature);
		prelude.lines.add("local KEYS = KEYS");
		prelude.defineArguments();
		prelude.defineConstructor("reply", signature.reply());
		signature.records().forEach((name, record) -> {
			if (code.contains(name + " {")) {
				prelude.defineConstructor(name, record);
			}
		});
		return prelude.lines;
	}

	/**
	 * Replaces each {@code keys.name} in a script with that key's place in {@code KEYS}.
	 * A table of all the keys would have to be built on every call.
	 */
	static String resolveKeys(ScriptSignature signature, String code) {
		List<String> names = List.copyOf(signature.queueKeys());
		return KEY_REFERENCE.matcher(code).replaceAll((reference) -> {
			int index = names.indexOf(reference.group(1));
			Assert.state(index >= 0, () -> reference.group() + " is used, but no @keys line declares it");
			return "KEYS[" + (index + 1) + "]";
		});
	}

	// The Lua variables a and k hold the positions of the last argument and key read,
	// and n holds a list's length. Adding 0 converts text in half the time of tonumber.
	private void defineArguments() {
		this.lines.add("local args");
		this.lines.add("do");
		this.lines.add("local ARGV, a, k, n = ARGV, 0, " + this.signature.queueKeys().size() + ", 0");
		readRecord("args", this.signature.arguments(), 0);
		this.lines.add("end");
	}

	// Each field is read into a local variable, so that the table is made in one step.
	// The depth keeps the variables of nested records apart.
	private void readRecord(String target, ScriptRecord record, int depth) {
		Function<ScriptField, String> variable = (field) -> field.name() + "_" + depth;
		if (!record.fields().isEmpty()) {
			this.lines.add("local " + join(record.fields(), variable));
		}
		List<ScriptField> flagged = record.flaggedFields();
		if (!flagged.isEmpty()) {
			this.lines
				.add("a = a + 1; " + join(flagged, variable) + " = string.byte(ARGV[a], 1, " + flagged.size() + ")");
		}
		record.fields().forEach((field) -> readField(variable.apply(field), field, depth));
		this.lines.add(target + " = { " + join(record.fields(), (field) -> field.name() + " = " + variable.apply(field))
				+ " }");
	}

	private void readField(String variable, ScriptField field, int depth) {
		if (field.type() == ValueType.BOOLEAN) {
			this.lines.add(variable + " = " + variable + " == " + FLAG_SET);
		}
		else if (field.optional()) {
			this.lines.add("if " + variable + " ~= " + FLAG_SET + " then " + variable + " = nil else");
			readValue(variable, field, depth);
			this.lines.add("end");
		}
		else if (field.list() && field.type() == ValueType.STRING) {
			this.lines.add("n = ARGV[a + 1] + 0; " + variable + " = { unpack(ARGV, a + 2, a + 1 + n) }; a = a + 1 + n");
		}
		else if (field.list()) {
			this.lines.add("a = a + 1; " + variable + " = {}");
			this.lines.add("for i_" + depth + " = 1, ARGV[a] + 0 do");
			readValue(variable + "[i_" + depth + "]", field, depth);
			this.lines.add("end");
		}
		else {
			readValue(variable, field, depth);
		}
	}

	private void readValue(String target, ScriptField field, int depth) {
		switch (field.type()) {
			case STRING -> this.lines.add("a = a + 1; " + target + " = ARGV[a]");
			case NUMBER -> this.lines.add("a = a + 1; " + target + " = ARGV[a] + 0");
			case KEY -> this.lines.add("k = k + 1; " + target + " = KEYS[k]");
			case RECORD -> {
				this.lines.add("do");
				readRecord(target, this.signature.recordOf(field), depth + 1);
				this.lines.add("end");
			}
			default -> throw this.signature.arguments().misuse(field.name(), "has a type that only a reply can have");
		}
	}

	// Redis ends a list at its first nil, but sends false as a null.
	private void defineConstructor(String name, ScriptRecord record) {
		this.lines.add("local function " + name + "(fields) return { "
				+ join(record.fields(), (field) -> "fields." + field.name() + " or false") + " } end");
	}

	private static String join(List<ScriptField> fields, Function<ScriptField, String> text) {
		return fields.stream().map(text).collect(Collectors.joining(", "));
	}

}
