package io.chicory.internal.client;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.List;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import io.chicory.CallOptions;
import io.chicory.internal.store.UniqueKey;

/**
 * Makes the keys of unique and debounced calls. Each is a hash, so it has one size and
 * holds none of a user's text.
 */
final class UniqueKeyFactory {

	private UniqueKeyFactory() {
	}

	/**
	 * Returns a call's key, if it has one.
	 * @param arguments gives the arguments' JSON in a canonical form
	 */
	static @Nullable UniqueKey create(String task, CallOptions options, Supplier<List<String>> arguments) {
		if (!options.isUnique() && !options.isDebounced()) {
			return null;
		}
		boolean debounced = options.isDebounced();
		String key = (options.uniqueKey() != null) ? (debounced ? "debounce\n" : "key\n") + options.uniqueKey()
				: "arguments\n" + String.join(",", arguments.get());
		// Char by char, as an encoding would make all broken surrogates the same.
		ByteBuffer text = ByteBuffer.allocate(2 * (task.length() + 1 + key.length()));
		text.asCharBuffer().put(task).put('\n').put(key);
		try {
			return new UniqueKey(Base64.getUrlEncoder()
				.withoutPadding()
				.encodeToString(MessageDigest.getInstance("SHA-256").digest(text.array())), debounced);
		}
		catch (NoSuchAlgorithmException ex) {
			throw new IllegalStateException("Every JVM has SHA-256", ex);
		}
	}

}
