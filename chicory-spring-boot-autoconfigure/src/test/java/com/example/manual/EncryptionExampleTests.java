package com.example.manual;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import org.springframework.stereotype.Component;

import io.chicory.ChicoryTask;
import io.chicory.PayloadCodec;
import io.chicory.TaskCall;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;

/** Runs the example in docs/encryption.md. */
class EncryptionExampleTests {

	@AutoClose
	private final Apps apps = new Apps();

	@Test
	void codecBeanEncodesWhatIsStored() {
		App app = this.apps.start(Vault.class, VaultCodec.class, Greetings.class);
		assertThat(app.run(TaskCall.of(Greetings::greet, "Ann").withId("a"))).isEqualTo("Hello Ann");
		assertThat(TestRedis.shared().commands().get(this.apps.key("result:a"))).doesNotContain("Hello Ann");
	}

	@Component
	static class VaultCodec implements PayloadCodec {

		private final Vault vault;

		VaultCodec(Vault vault) {
			this.vault = vault;
		}

		@Override
		public byte[] encode(byte[] data) {
			return this.vault.encrypt("tasks", data);
		}

		@Override
		public byte[] decode(byte[] encoded) {
			return this.vault.decrypt("tasks", encoded);
		}

	}

	/** Stands for a key management service, and only masks the bytes. */
	static class Vault {

		byte[] encrypt(String keyName, byte[] data) {
			byte[] masked = data.clone();
			for (int i = 0; i < masked.length; i++) {
				masked[i] ^= (byte) keyName.charAt(i % keyName.length());
			}
			return masked;
		}

		byte[] decrypt(String keyName, byte[] encoded) {
			return encrypt(keyName, encoded);
		}

	}

	static class Greetings {

		@ChicoryTask
		String greet(String name) {
			return "Hello " + name;
		}

	}

}
