package io.chicory.internal.store.redis.script;

import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import io.lettuce.core.codec.Base16;

import io.chicory.internal.store.redis.script.ScriptSource.SourceLine;
import io.chicory.internal.support.Utf8;

/**
 * Holds one Lua script, assembled and ready to send to Redis, and starts calls of it. The
 * class that uses a script loads it once, into a constant.
 */
public final class LuaScript {

	private static final Pattern ERROR_POSITION = Pattern.compile("@?user_script:(\\d{1,9})");

	private final String name;

	private final ScriptSignature signature;

	private final int preludeLines;

	private final List<String> positions;

	private final String text;

	private final String digest;

	LuaScript(String path, UnaryOperator<String> reader) {
		ScriptSource source = ScriptSource.assemble(path, reader);
		this.name = path + ".lua";
		this.signature = new ScriptSignature(this.name, source);
		ScriptSource code = source.code();
		List<String> prelude = LuaPrelude.generate(this.signature, code.text());
		this.preludeLines = prelude.size();
		this.positions = code.lines().stream().map(SourceLine::position).toList();
		this.text = String.join("\n", prelude) + "\n" + LuaPrelude.resolveKeys(this.signature, code.text());
		this.digest = Base16.digest(Utf8.bytes(this.text));
	}

	/**
	 * Loads a script from the class path.
	 * @param path its path in the {@code lua} folder without {@code .lua}, such as
	 * {@code queue/cancel}
	 */
	public static LuaScript load(String path) {
		return new LuaScript(path, ScriptSource::readResource);
	}

	/** Starts a call of a script that uses none of a queue's keys. */
	public ScriptCall newCall() {
		return newCall((key) -> {
			throw new IllegalStateException(this.name + " uses a queue's key '" + key + "', but was given no queue");
		});
	}

	/**
	 * Starts a call.
	 * @param queueKeys gives the Redis key for each name in the script's {@code @keys}
	 */
	public ScriptCall newCall(Function<String, byte[]> queueKeys) {
		return new ScriptCall(this, queueKeys);
	}

	/**
	 * Rewrites the positions in an error from Redis, which count the lines of the
	 * assembled script, as the file and line that a developer can open.
	 */
	public String withSourcePositions(String error) {
		return ERROR_POSITION.matcher(error)
			.replaceAll((position) -> Matcher.quoteReplacement(positionOf(Integer.parseInt(position.group(1)))));
	}

	private String positionOf(int line) {
		int index = line - this.preludeLines - 1;
		return (index >= 0 && index < this.positions.size()) ? this.positions.get(index) : this.name;
	}

	ScriptSignature signature() {
		return this.signature;
	}

	String text() {
		return this.text;
	}

	String digest() {
		return this.digest;
	}

}
