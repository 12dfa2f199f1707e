package io.chicory.format;

import java.io.IOException;
import java.nio.file.Files;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Checks by their hashes that the stored samples under {@code api} have not been edited.
 * A sample that is edited to suit new code no longer shows what a release stored.
 */
class FrozenSamplesTests {

	@ParameterizedTest
	@CsvSource({ "format-1/together.redis, bc63b584647c7f5e", "format-1/apart-broker.redis, 6f5ed6e91bd4265b",
			"format-1/apart-backend.redis, c33072d7ce1ba6cc", "format-1/outbox.sql, 5f87b83d3c2c49ed",
			"format-2/queues.redis, ebe7255f6b3d1c53", "format-2/tenants.redis, 73ab0fffba4bbcbe",
			"format-2/tenants.sql, 53dc17ef31635e60", "format-2/encrypted.redis, 20213988c15c8293",
			"format-2/encrypted.sql, 4f711aa825d68e96" })
	void sampleIsAsItWasReleased(String file, String sha256) throws IOException, NoSuchAlgorithmException {
		byte[] digest = MessageDigest.getInstance("SHA-256")
			.digest(Files.readAllBytes(SampleEnvironment.API.resolve(file)));
		assertThat(HexFormat.of().formatHex(digest)).startsWith(sha256);
	}

}
