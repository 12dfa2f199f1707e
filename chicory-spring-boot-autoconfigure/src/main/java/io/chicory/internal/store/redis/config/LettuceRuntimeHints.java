package io.chicory.internal.store.redis.config;

import java.util.Objects;

import io.lettuce.core.RedisClient;
import org.jspecify.annotations.Nullable;

import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.util.ReflectionUtils;

/**
 * Registers a native-image hint for the private field of Lettuce's client that holds its
 * Redis URI. Chicory reads that field by reflection to learn where the application's
 * client connects.
 */
public final class LettuceRuntimeHints implements RuntimeHintsRegistrar {

	@Override
	public void registerHints(RuntimeHints hints, @Nullable ClassLoader loader) {
		hints.reflection()
			.registerField(Objects.requireNonNull(ReflectionUtils.findField(RedisClient.class, "redisURI")));
	}

}
