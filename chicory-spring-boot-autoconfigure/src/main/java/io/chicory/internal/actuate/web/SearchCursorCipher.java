package io.chicory.internal.actuate.web;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.ProviderException;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.regex.Pattern;

import javax.crypto.Cipher;
import javax.crypto.SecretKey;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

import org.springframework.util.Assert;

import io.chicory.internal.support.Utf8;

/**
 * Encrypts the paging cursors of a task search that could reveal task data, for callers
 * who may not see that data. The cursor of a throttled task is one: it contains the
 * task's limit key.
 * <p>
 * Each process generates its own AES key, so an encrypted cursor works only on the
 * instance that issued it. Most cursors hold only ids. They stay unencrypted and work on
 * any instance.
 */
final class SearchCursorCipher {

	// Matches a decoded cursor that is safe to show: a queue, a state, a section if the
	// store has sections, and then either an entry's number or a score and an id. A
	// cursor of any other form is assumed to hold task data.
	private static final Pattern ONLY_IDS = Pattern
		.compile("\\S+ \\S+ (P:|([a-zDW][+-]:)?(\\d+(-\\d+)?|-?(inf|[\\d.e+-]+) #.*)?)");

	private static final String ENCRYPTED_PREFIX = "~";

	private static final int NONCE_BYTES = 12;

	private final SecureRandom random = new SecureRandom();

	private final SecretKey key = new SecretKeySpec(randomBytes(32), "AES");

	String encrypt(String cursor) {
		if (hasOnlyIds(cursor)) {
			return cursor;
		}
		try {
			byte[] nonce = randomBytes(NONCE_BYTES);
			byte[] ciphertext = cipher(Cipher.ENCRYPT_MODE, nonce).doFinal(Utf8.bytes(cursor));
			return ENCRYPTED_PREFIX + Base64.getUrlEncoder()
				.withoutPadding()
				.encodeToString(
						ByteBuffer.allocate(NONCE_BYTES + ciphertext.length).put(nonce).put(ciphertext).array());
		}
		catch (GeneralSecurityException ex) {
			throw new IllegalStateException("This JVM cannot use AES", ex);
		}
	}

	String decrypt(String cursor, boolean valuesShown) {
		if (!cursor.startsWith(ENCRYPTED_PREFIX)) {
			// A forged cursor among throttled tasks would reveal which limit keys sort
			// after the forged one.
			Assert.isTrue(valuesShown || hasOnlyIds(cursor), "That is not a cursor of this search");
			return cursor;
		}
		try {
			byte[] bytes = Base64.getUrlDecoder().decode(cursor.substring(ENCRYPTED_PREFIX.length()));
			Assert.isTrue(bytes.length > 2 * NONCE_BYTES, "Too short");
			return Utf8
				.text(cipher(Cipher.DECRYPT_MODE, bytes).doFinal(bytes, NONCE_BYTES, bytes.length - NONCE_BYTES));
		}
		catch (GeneralSecurityException | IllegalArgumentException | ProviderException ex) {
			throw new IllegalArgumentException("That cursor was not made by this instance. Start the search again", ex);
		}
	}

	private static boolean hasOnlyIds(String cursor) {
		return cursor.matches("[\\w-]+") && cursor.length() % 4 != 1
				&& ONLY_IDS.matcher(Utf8.text(Base64.getUrlDecoder().decode(cursor))).matches();
	}

	private Cipher cipher(int mode, byte[] nonce) throws GeneralSecurityException {
		Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
		cipher.init(mode, this.key, new GCMParameterSpec(128, nonce, 0, NONCE_BYTES));
		return cipher;
	}

	private byte[] randomBytes(int count) {
		byte[] bytes = new byte[count];
		this.random.nextBytes(bytes);
		return bytes;
	}

}
