package io.chicory.autoconfigure;

import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.core.env.Environment;

import io.chicory.internal.codec.AesGcmCodec;
import io.chicory.internal.support.InvalidConfigurationException;

/**
 * Holds the {@code chicory.encryption.*} properties. They are bound here and are no part
 * of any bean, because Spring Boot's report of a failed binding would show the keys.
 *
 * @param keys Keys with which task data is encrypted, each 32 random bytes in Base64. The
 * first key encrypts, and all of them decrypt.
 * @param decryptOnly Whether to store new task data unencrypted while still reading
 * encrypted data, as a step in turning encryption on or off. Also applies to a
 * PayloadCodec bean.
 */
@ConfigurationProperties(EncryptionProperties.PREFIX)
record EncryptionProperties(List<String> keys, @DefaultValue("false") boolean decryptOnly) {

	static final String PREFIX = "chicory.encryption";

	private static final ConfigurationPropertyName KEYS = ConfigurationPropertyName.of(PREFIX + ".keys");

	private static final ConfigurationPropertyName DECRYPT_ONLY = ConfigurationPropertyName
		.of(PREFIX + ".decrypt-only");

	private static final Pattern MISSPELT_KEYS = Pattern.compile("chicory\\.(enc|\\w*crypt)\\w*[.-]keys?(\\[\\d+])?");

	private static final String FIX = "Give each key as 32 random bytes in Base64, such as the output of"
			+ " 'openssl rand -base64 32'.";

	static EncryptionProperties bind(Environment environment) {
		rejectUnknownSettings(environment);
		Binder binder = Binder.get(environment);
		List<String> keys;
		try {
			keys = binder.bind(KEYS, Bindable.listOf(String.class)).orElse(null);
		}
		catch (BindException ex) {
			throw new InvalidConfigurationException("Property " + KEYS + " is not a list of keys.",
					"Number its elements from 0 without a gap, and check their placeholders.");
		}
		if (keys != null && keys.isEmpty()) {
			throw new InvalidConfigurationException("Property " + KEYS + " is empty.",
					FIX + " To run without encryption, remove the property.");
		}
		return new EncryptionProperties(Objects.requireNonNullElse(keys, List.of()),
				binder.bind(DECRYPT_ONLY, Bindable.of(Boolean.class)).orElseGet(() -> false));
	}

	// Spring would ignore a misspelt name, and nothing would be encrypted.
	private static void rejectUnknownSettings(Environment environment) {
		ConfigurationPropertyName prefix = ConfigurationPropertyName.of(PREFIX);
		// An environment variable has an underscore for the dash too.
		Set<ConfigurationPropertyName> known = Set.of(KEYS, DECRYPT_ONLY, prefix.append("decrypt.only"));
		PropertyChecks.namesIn(ConfigurationPropertySources.get(environment))
			.filter((name) -> prefix.isAncestorOf(name) || isMisspeltKeys(name))
			.forEach((name) -> {
				if (!known.contains(name)
						&& !(KEYS.isParentOf(name) && name.isNumericIndex(name.getNumberOfElements() - 1))) {
					throw new InvalidConfigurationException("Property " + name + " is not a setting of encryption.",
							"Use " + KEYS + " or " + DECRYPT_ONLY + ".");
				}
			});
	}

	private static boolean isMisspeltKeys(ConfigurationPropertyName name) {
		return MISSPELT_KEYS.matcher(name.toString()).matches();
	}

	/**
	 * Decodes the keys.
	 * @throws InvalidConfigurationException if one is not valid
	 */
	List<byte[]> keyBytes() {
		return IntStream.range(0, this.keys.size()).mapToObj(this::keyBytes).toList();
	}

	private byte[] keyBytes(int index) {
		String key = this.keys.get(index).strip();
		if (key.isEmpty()) {
			throw invalidKey(index, "is empty");
		}
		if (key.contains("${")) {
			throw invalidKey(index, "has a placeholder that is not resolved");
		}
		byte[] bytes;
		try {
			bytes = Base64.getDecoder().decode(key.replace('-', '+').replace('_', '/'));
		}
		catch (IllegalArgumentException ex) {
			throw invalidKey(index, "is not Base64");
		}
		if (bytes.length != AesGcmCodec.KEY_BYTES) {
			throw invalidKey(index, "has " + bytes.length + " bytes, not " + AesGcmCodec.KEY_BYTES);
		}
		return bytes;
	}

	private static InvalidConfigurationException invalidKey(int index, String problem) {
		return new InvalidConfigurationException("Property " + KEYS + "[" + index + "] " + problem + ".", FIX);
	}

	@Override
	public String toString() {
		return "EncryptionProperties[" + this.keys.size() + " keys]";
	}

}
