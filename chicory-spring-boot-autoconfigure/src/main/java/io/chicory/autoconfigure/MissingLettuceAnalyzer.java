package io.chicory.autoconfigure;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.boot.diagnostics.FailureAnalyzer;

/**
 * Explains the start-up failure of an application that has excluded Lettuce from its
 * class path, as is usual when choosing Jedis. Chicory always connects with Lettuce.
 */
class MissingLettuceAnalyzer implements FailureAnalyzer {

	@Override
	public @Nullable FailureAnalysis analyze(Throwable failure) {
		for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
			if (cause instanceof NoClassDefFoundError
					&& String.valueOf(cause.getMessage()).startsWith("io/lettuce/core/")) {
				return new FailureAnalysis("Chicory connects with Lettuce, which is not on the class path.",
						"Stop excluding io.lettuce:lettuce-core. To keep Jedis as the application's own client, set"
								+ " spring.data.redis.client-type=jedis and chicory.broker.redis.url.",
						cause);
			}
		}
		return null;
	}

}
