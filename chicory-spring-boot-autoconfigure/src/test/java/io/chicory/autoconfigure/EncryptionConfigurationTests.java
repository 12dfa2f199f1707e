package io.chicory.autoconfigure;

import java.util.List;
import java.util.Map;

import org.assertj.core.util.Throwables;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.json.JsonMapper;

import org.springframework.boot.actuate.autoconfigure.context.properties.ConfigurationPropertiesReportEndpointAutoConfiguration;
import org.springframework.boot.actuate.autoconfigure.env.EnvironmentEndpointAutoConfiguration;
import org.springframework.boot.actuate.context.properties.ConfigurationPropertiesReportEndpoint;
import org.springframework.boot.actuate.env.EnvironmentEndpoint;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.core.env.SystemEnvironmentPropertySource;

import io.chicory.ChicoryConfigurationException;
import io.chicory.PayloadCodec;
import io.chicory.internal.codec.PayloadEncoding;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.mock;

/** Tests that bad encryption settings stop start-up, and that no key is ever shown. */
class EncryptionConfigurationTests {

	private static final String KEY = "c2VjcmV0LXNlY3JldC1zZWNyZXQtc2VjcmV0LXNlY3I=";

	private final ApplicationContextRunner runner = new ApplicationContextRunner()
		.withUserConfiguration(EncryptionConfiguration.class);

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			keys=                     | chicory.encryption.keys is empty
			keys=${MISSING_KEY:}      | chicory.encryption.keys is empty
			keys[0]=                  | keys[0] is empty
			keys=,KEY                 | keys[0] is empty
			keys=KEY,${MISSING_KEY}   | keys[1] has a placeholder that is not resolved
			keys=KEY,KEY!             | keys[1] is not Base64
			keys=c2VjcmV0LXNlY3JldC1z | keys[0] has 15 bytes, not 32
			keys[1]=KEY               | is not a list of keys
			key=KEY                   | chicory.encryption.key is not a setting of encryption
			keys.first=KEY            | chicory.encryption.keys.first is not a setting of encryption
			""")
	void badSettingStopsStartUpWithItsCauseAndWithoutTheKey(String setting, String cause) {
		this.runner
			.withPropertyValues("chicory.encryption." + setting.replace("=KEY", "=" + KEY).replace(",KEY", "," + KEY))
			.run((context) -> {
				assertThat(context).getFailure()
					.rootCause()
					.isInstanceOf(ChicoryConfigurationException.class)
					.hasMessageContaining(cause);
				assertThat(Throwables.getStackTrace(context.getStartupFailure())).doesNotContain(KEY.substring(0, 16));
			});
	}

	@ParameterizedTest
	@ValueSource(strings = { "encrypt.keys", "encyption.keys[0]", "encryption-key", "crypto.key" })
	void keysUnderAMisspeltNameStopStartUp(String name) {
		this.runner.withPropertyValues("chicory." + name + "=" + KEY)
			.run((context) -> assertThat(context).getFailure()
				.rootCause()
				.hasMessageContaining("chicory." + name + " is not a setting of encryption"));
	}

	@Test
	void keysTogetherWithACodecStopStartUp() {
		this.runner.withPropertyValues("chicory.encryption.keys=" + KEY)
			.withBean(PayloadCodec.class, () -> mock(PayloadCodec.class))
			.run((context) -> assertThat(context).getFailure().hasMessageContaining("also has a PayloadCodec bean"));
	}

	@ParameterizedTest
	@CsvSource({ "CHICORY_ENCRYPTION_KEYS, true", "CHICORY_ENCRYPTION_KEYS_0, false" })
	void settingsComeFromEnvironmentVariables(String variable, boolean decryptOnly) {
		this.runner
			.withInitializer((context) -> context.getEnvironment()
				.getPropertySources()
				.addFirst(new SystemEnvironmentPropertySource("test-systemEnvironment",
						Map.of(variable, KEY + "\n", "CHICORY_ENCRYPTION_DECRYPT_ONLY", "" + decryptOnly))))
			.run((context) -> assertThat(context.getBean(PayloadEncoding.class).encodes()).isEqualTo(!decryptOnly));
	}

	@Test
	void endpointsThatShowValuesDoNotShowAKey() {
		this.runner
			.withConfiguration(
					AutoConfigurations.of(ChicoryAutoConfiguration.class, EnvironmentEndpointAutoConfiguration.class,
							ConfigurationPropertiesReportEndpointAutoConfiguration.class))
			.withPropertyValues("chicory.broker.type=memory", "NEW_KEY=" + KEY, "chicory.encryption.keys[0]=${NEW_KEY}",
					"management.endpoints.web.exposure.include=*", "management.endpoint.env.show-values=always",
					"management.endpoint.configprops.show-values=always")
			.run((context) -> assertThat(new JsonMapper()
				.writeValueAsString(List.of(context.getBean(EnvironmentEndpoint.class).environment(null),
						context.getBean(ConfigurationPropertiesReportEndpoint.class).configurationProperties())))
				.contains("NEW_KEY", "memory")
				.doesNotContain(KEY));
	}

}
