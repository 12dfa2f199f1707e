package io.chicory.internal.store.redis;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/**
 * A script's keys and arguments, in the order that it reads them.
 */
final class Request {

	private final List<byte[]> keys = new ArrayList<>();

	private final List<byte[]> args = new ArrayList<>();

	static byte[] bytes(String text) {
		return text.getBytes(StandardCharsets.UTF_8);
	}

	Request key(byte[] key) {
		this.keys.add(key);
		return this;
	}

	Request add(byte[] value) {
		this.args.add(value);
		return this;
	}

	Request add(String value) {
		return add(bytes(value));
	}

	Request add(long value) {
		return add(Long.toString(value));
	}

	Request add(boolean value) {
		return add(value ? "1" : "0");
	}

	byte[] firstKey() {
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
