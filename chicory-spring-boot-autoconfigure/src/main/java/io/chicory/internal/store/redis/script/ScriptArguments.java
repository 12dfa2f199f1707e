package io.chicory.internal.store.redis.script;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/**
 * A script's keys and arguments, in the order that it reads them.
 */
public final class ScriptArguments {

	private final List<byte[]> keys = new ArrayList<>();

	private final List<byte[]> args = new ArrayList<>();

	public static byte[] bytes(String text) {
		return text.getBytes(StandardCharsets.UTF_8);
	}

	public ScriptArguments key(byte[] key) {
		this.keys.add(key);
		return this;
	}

	public ScriptArguments add(byte[] value) {
		this.args.add(value);
		return this;
	}

	public ScriptArguments add(String value) {
		return add(bytes(value));
	}

	public ScriptArguments add(long value) {
		return add(Long.toString(value));
	}

	public ScriptArguments add(boolean value) {
		return add(value ? "1" : "0");
	}

	public byte[] firstKey() {
		return this.keys.get(0);
	}

	/**
	 * Returns the whole of an {@code EVAL}'s arguments, given the script or its digest.
	 */
	EncodedArguments after(String script) {
		List<byte[]> all = new ArrayList<>(2 + this.keys.size() + this.args.size());
		all.add(bytes(script));
		all.add(bytes(Integer.toString(this.keys.size())));
		all.addAll(this.keys);
		all.addAll(this.args);
		return new EncodedArguments(all);
	}

}
