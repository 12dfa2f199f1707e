package io.chicory.internal.codec;

import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;

import org.junit.jupiter.api.Test;

import io.chicory.internal.support.Utf8;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

/** Tests the built-in codec's format, and that it notices every change. */
class AesGcmCodecTests {

	private static final byte[] DATA = Utf8.bytes("some data");

	private final AesGcmCodec codec = new AesGcmCodec(List.of(new byte[AesGcmCodec.KEY_BYTES]));

	// Another implementation made this from the description in docs/stored-format.md.
	@Test
	void readsTheDocumentedFormat() throws GeneralSecurityException {
		assertThat(this.codec.decode(Base64.getUrlDecoder()
			.decode("aes12r4eOCV8iJRFL-LQmxeBt3uQAolhrdbnHZli2qa2mKZlZKc1lk9DBFjpXqutGI8xsMkRco7S47layX4")))
			.isEqualTo(DATA);
	}

	@Test
	void eachValueHasASaltAndANonceOfItsOwn() throws GeneralSecurityException {
		byte[] one = this.codec.encode(DATA);
		byte[] other = this.codec.encode(DATA);
		assertThat(Arrays.copyOfRange(one, 9, 25)).isNotEqualTo(Arrays.copyOfRange(other, 9, 25));
		assertThat(Arrays.copyOfRange(one, 25, 37)).isNotEqualTo(Arrays.copyOfRange(other, 25, 37));
	}

	@Test
	void refusesDataWithAnyByteChangedOrCutOff() throws GeneralSecurityException {
		byte[] encoded = this.codec.encode(DATA);
		for (int i = 0; i < encoded.length; i++) {
			byte[] changed = encoded.clone();
			changed[i] ^= 1;
			byte[] cut = Arrays.copyOf(encoded, i);
			assertThatExceptionOfType(CodecException.class).isThrownBy(() -> this.codec.decode(changed));
			assertThatExceptionOfType(CodecException.class).isThrownBy(() -> this.codec.decode(cut));
		}
	}

}
