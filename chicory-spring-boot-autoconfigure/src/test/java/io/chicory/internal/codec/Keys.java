package io.chicory.internal.codec;

import java.util.Base64;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Holds encryption keys for tests, and makes the property that configures them. */
final class Keys {

	static final byte[] OLD = key(1);

	static final byte[] NEW = key(2);

	private Keys() {
	}

	private static byte[] key(int seed) {
		byte[] key = new byte[AesGcmCodec.KEY_BYTES];
		new Random(seed).nextBytes(key);
		return key;
	}

	static String property(byte[]... keys) {
		return "chicory.encryption.keys=" + Stream.of(keys).map(Keys::text).collect(Collectors.joining(","));
	}

	static String text(byte[] key) {
		return Base64.getEncoder().encodeToString(key);
	}

	static String id(byte[] key) {
		return new AesGcmCodec(List.of(key)).keyIds().get(0);
	}

}
