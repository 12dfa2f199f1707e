package com.example.manual;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

import io.chicory.ChicoryTask;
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

	static class Greetings {

		@ChicoryTask
		String greet(String name) {
			return "Hello " + name;
		}

	}

}
