package io.chicory.sample.redis;

import java.util.stream.Stream;

import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;

/**
 * Enables the sample's {@link EmbeddedRedis} unless a property gives the address or the
 * credentials of another Redis.
 */
class NoRedisConfigured implements Condition {

	@Override
	public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
		Binder binder = Binder.get(context.getEnvironment());
		return Stream
			.of("url", "host", "port", "username", "password", "cluster.nodes", "sentinel.nodes", "masterreplica.nodes")
			.flatMap((name) -> Stream.of("spring.data.redis." + name, "chicory.broker.redis." + name))
			.noneMatch((name) -> binder.bind(name, String[].class).isBound());
	}

}
