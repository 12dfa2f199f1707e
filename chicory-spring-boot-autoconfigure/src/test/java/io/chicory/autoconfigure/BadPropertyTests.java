package io.chicory.autoconfigure;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import io.chicory.testing.Apps;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;

/**
 * Tests that an invalid {@code chicory.*} property stops start-up with a message that
 * names the property and never prints a password.
 */
@ExtendWith(OutputCaptureExtension.class)
class BadPropertyTests {

	@AutoClose
	private final Apps apps = new Apps();

	@ParameterizedTest
	@ValueSource(strings = { "enabled=flase", "broker.type=rabbit", "broker.redis.port=70000", "broker.redis.db=-1",
			"broker.redis.timeout=0", "broker.redis.key-prefix={a}", "broker.redis.block-ms=0",
			"broker.redis.claim-min-idle-ms=30", "broker.redis.max-stream-length=0", "broker.redis.dlq-max-length=many",
			"broker.redis.min-replicas=-1", "backend.redis.port=0", "backend.redis.result-ttl=-1.5",
			"delivery-mode=exactly-once", "retry.max-retries=-1", "retry.delay=soon", "retry.max-delay=99999999999d",
			"retry.retry-on=com.example.Missing", "retry.ignore-on=java.lang.String", "max-payload-size=2",
			"tasks[a.b].queue=two words", "tasks[a.b].timeout=0", "tasks[a.b].retry.max-retries=-1",
			"worker.enabled=nope", "worker.queue=a,b c", "worker.concurrency=0", "worker.prefetch=-1",
			"worker.heartbeat-interval=1,5", "worker.heartbeat-ttl=10", "worker.max-deliveries=1",
			"worker.log-level=loud" })
	void badValueIsNamedInTheAnalysis(String setting, CapturedOutput output) {
		assertThat(analysis(output, "chicory." + setting))
			.contains("chicory." + setting.substring(0, setting.indexOf('=')));
	}

	@ParameterizedTest
	@ValueSource(strings = { "broker.redis.url=redis://app:hunter2#@127.0.0.1:1",
			"broker.redis.url=redis://app:hunter2 @127.0.0.1:1", "broker.redis.url=http://app:hunter2@127.0.0.1:1",
			"broker.redis.url=redis://app:hunter2/x@127.0.0.1:1", "broker.redis.url=redis://:hunter2@127.0.0.1:1/db",
			"broker.redis.url=redis://app:hunter2", "backend.redis.url=:hunter2@127.0.0.1:1",
			"broker.redis.host=redis://:hunter2@127.0.0.1:1", "broker.redis.port=redis://:hunter2@127.0.0.1:1",
			"broker.type=redis://:hunter2@127.0.0.1:1", "backend=redis://:hunter2@127.0.0.1:1",
			"backend.redis=redis://:hunter2@127.0.0.1:1" })
	void passwordInABadValueIsNeverPrinted(String setting, CapturedOutput output) {
		assertThat(analysis(output, "chicory." + setting))
			.contains("chicory." + setting.substring(0, setting.indexOf('=')));
		assertThat(output).doesNotContain("hunter2");
	}

	@ParameterizedTest
	@ValueSource(strings = { "broker.redis.block-ms=0", "broker.redis.min-replicas=some", "broker.redis.port=0" })
	void passwordBesideABadValueIsNeverPrinted(String setting, CapturedOutput output) {
		analysis(output, "chicory.broker.redis.url=redis://:hunter2@127.0.0.1:1",
				"chicory.broker.redis.password=hunter2", "chicory." + setting);
		assertThat(output).doesNotContain("hunter2");
	}

	@ParameterizedTest
	@ValueSource(strings = { "tasks.invoices.render.queue=billing", "tasks[invoices].quue=billing" })
	void taskSettingThatWouldBeIgnoredIsRefused(String setting, CapturedOutput output) {
		assertThat(analysis(output, "chicory." + setting))
			.contains("chicory." + setting.substring(0, setting.indexOf('=')), "square brackets");
	}

	@Test
	void badValueStopsALazyProducerToo(CapturedOutput output) {
		assertThat(analysis(output, "spring.main.lazy-initialization=true", "chicory.worker.enabled=false",
				"chicory.broker.redis.url=127.0.0.1:1"))
			.contains("chicory.broker.redis.url");
	}

	private String analysis(CapturedOutput output, String... settings) {
		assertThatException().isThrownBy(() -> this.apps.with().set(settings).start());
		assertThat(output).contains("APPLICATION FAILED TO START");
		return output.getAll().substring(output.getAll().indexOf("APPLICATION FAILED TO START"));
	}

}
