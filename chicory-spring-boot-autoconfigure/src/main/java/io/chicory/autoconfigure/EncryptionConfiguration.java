package io.chicory.autoconfigure;

import java.util.List;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.actuate.endpoint.SanitizingFunction;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;

import io.chicory.PayloadCodec;
import io.chicory.internal.codec.AesGcmCodec;
import io.chicory.internal.codec.PayloadEncoding;
import io.chicory.internal.support.InvalidConfigurationException;

/**
 * Chooses how task data is encoded in the stores: with the keys in
 * {@code chicory.encryption.keys}, with the application's {@link PayloadCodec}, or not at
 * all.
 */
@Configuration(proxyBeanMethods = false)
class EncryptionConfiguration {

	private static final Log logger = LogFactory.getLog(EncryptionConfiguration.class);

	@Bean
	@ConditionalOnMissingBean
	PayloadEncoding chicoryPayloadEncoding(Environment environment, ObjectProvider<PayloadCodec> codecs) {
		EncryptionProperties properties = EncryptionProperties.bind(environment);
		PayloadCodec custom = codecs.getIfAvailable();
		if (properties.keys().isEmpty()) {
			return new PayloadEncoding(custom, properties.decryptOnly());
		}
		if (custom != null) {
			throw new InvalidConfigurationException(
					"Property chicory.encryption.keys is set, and the application also has a PayloadCodec bean.",
					"Remove one of the two.");
		}
		AesGcmCodec codec = new AesGcmCodec(properties.keyBytes());
		logger.info(
				"The encryption keys have the ids " + codec.keyIds() + ". New task data is " + (properties.decryptOnly()
						? "not encrypted, as chicory.encryption.decrypt-only is set" : "encrypted with the first"));
		return new PayloadEncoding(codec, properties.decryptOnly());
	}

	/** Hides the keys from the actuator's endpoints, even where they show values. */
	@Configuration(proxyBeanMethods = false)
	@ConditionalOnClass(SanitizingFunction.class)
	static class KeySanitizing {

		// A key is found by its value, since it usually comes from a variable with a name
		// of the application's choice. A list that another source overrides has only its
		// name to show what it is.
		@Bean
		SanitizingFunction chicoryKeySanitizer(Environment environment) {
			List<String> keys = EncryptionProperties.bind(environment).keys().stream().map(String::strip).toList();
			return (data) -> {
				boolean hasKey = data.getLowerCaseKey().replace('_', '.').startsWith("chicory.encryption.keys")
						|| keys.stream().anyMatch((key) -> String.valueOf(data.getValue()).contains(key));
				return hasKey ? data.withSanitizedValue() : data;
			};
		}

	}

}
