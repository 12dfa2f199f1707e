package io.chicory.internal.codec;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;

import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

import io.chicory.PayloadCodec;
import io.chicory.internal.support.Utf8;

/**
 * Encrypts with AES-256-GCM under the first of a list of keys, and decrypts with any of
 * them. The output is a format mark, the key's id, a salt, a nonce and the ciphertext
 * with its tag. The tag covers all of them.
 * <p>
 * GCM allows 2^32 random nonces for one key, which a busy queue would use in a day. So
 * each value is encrypted under a key of its own: the HMAC-SHA256 of the format mark, the
 * key's id and the random salt.
 */
public final class AesGcmCodec implements PayloadCodec {

	/** The length of a key. */
	public static final int KEY_BYTES = 32;

	// The mark and the id are whole groups of Base64, so an operator can read both at
	// the start of the stored text.
	private static final byte[] MARK = Base64.getUrlDecoder().decode("aes1");

	private static final int ID_BYTES = 6;

	private static final int SALT_START = MARK.length + ID_BYTES;

	private static final int NONCE_START = SALT_START + 16;

	private static final int NONCE_BYTES = 12;

	private static final int HEADER_BYTES = NONCE_START + NONCE_BYTES;

	private static final int TAG_BYTES = 16;

	private static final String HMAC = "HmacSHA256";

	private final SecureRandom random = new SecureRandom();

	private final List<Key> keys;

	/**
	 * Creates a codec. Without keys it can only tell which key some data needs.
	 * @param keys keys of {@link #KEY_BYTES} bytes each
	 */
	public AesGcmCodec(List<byte[]> keys) {
		this.keys = keys.stream().map(Key::new).toList();
	}

	/** Returns the ids of the keys, which reveal nothing about them. */
	public List<String> keyIds() {
		return this.keys.stream().map((key) -> text(key.id)).toList();
	}

	@Override
	public byte[] encode(byte[] data) throws GeneralSecurityException {
		Key key = this.keys.get(0);
		byte[] saltAndNonce = new byte[HEADER_BYTES - SALT_START];
		this.random.nextBytes(saltAndNonce);
		byte[] encoded = ByteBuffer.allocate(HEADER_BYTES + data.length + TAG_BYTES)
			.put(MARK)
			.put(key.id)
			.put(saltAndNonce)
			.array();
		key.cipher(Cipher.ENCRYPT_MODE, encoded).doFinal(data, 0, data.length, encoded, HEADER_BYTES);
		return encoded;
	}

	@Override
	public byte[] decode(byte[] encoded) throws GeneralSecurityException {
		if (encoded.length < MARK.length || !Arrays.equals(encoded, 0, MARK.length, MARK, 0, MARK.length)) {
			throw new CodecException("it needs the PayloadCodec that encoded it");
		}
		if (encoded.length < HEADER_BYTES + TAG_BYTES) {
			throw CodecException.damaged();
		}
		try {
			return keyOf(encoded).cipher(Cipher.DECRYPT_MODE, encoded)
				.doFinal(encoded, HEADER_BYTES, encoded.length - HEADER_BYTES);
		}
		catch (AEADBadTagException ex) {
			throw CodecException.damaged();
		}
	}

	private Key keyOf(byte[] encoded) {
		byte[] id = Arrays.copyOfRange(encoded, MARK.length, SALT_START);
		for (Key key : this.keys) {
			if (Arrays.equals(key.id, id)) {
				return key;
			}
		}
		throw new CodecException(
				"it needs the encryption key with the id " + text(id) + ", which is not in chicory.encryption.keys");
	}

	private static String text(byte[] id) {
		return Base64.getUrlEncoder().encodeToString(id);
	}

	/** Holds one configured key, from which its id and the values' keys are derived. */
	private static final class Key {

		private final SecretKeySpec secret;

		private final byte[] id;

		Key(byte[] bytes) {
			this.secret = new SecretKeySpec(bytes, HMAC);
			this.id = Arrays.copyOf(derive(Utf8.bytes("chicory key id")), ID_BYTES);
		}

		Cipher cipher(int mode, byte[] header) throws GeneralSecurityException {
			Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
			cipher.init(mode, new SecretKeySpec(derive(Arrays.copyOf(header, NONCE_START)), "AES"),
					new GCMParameterSpec(TAG_BYTES * Byte.SIZE, header, NONCE_START, NONCE_BYTES));
			cipher.updateAAD(header, 0, HEADER_BYTES);
			return cipher;
		}

		private byte[] derive(byte[] input) {
			try {
				Mac mac = Mac.getInstance(HMAC);
				mac.init(this.secret);
				return mac.doFinal(input);
			}
			catch (GeneralSecurityException ex) {
				throw new IllegalStateException("Every JVM has " + HMAC, ex);
			}
		}

	}

}
