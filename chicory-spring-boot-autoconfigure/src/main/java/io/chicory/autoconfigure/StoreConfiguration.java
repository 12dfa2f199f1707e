package io.chicory.autoconfigure;

import java.time.Clock;
import java.util.Objects;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.context.annotation.Lazy;

import io.chicory.internal.codec.PayloadEncoding;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.NoOpResultBackend;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.store.memory.MemoryBroker;
import io.chicory.internal.store.memory.MemoryResultBackend;
import io.chicory.internal.store.redis.RedisBroker;
import io.chicory.internal.store.redis.RedisResultBackend;
import io.chicory.internal.store.redis.config.LettuceRuntimeHints;
import io.chicory.internal.store.redis.config.RedisServerResolver;
import io.chicory.internal.store.redis.connection.RedisServer;

/**
 * Creates the broker and result backend beans, on Redis or in memory, as the
 * {@code chicory.broker.*} and {@code chicory.backend.*} properties choose.
 */
@Configuration(proxyBeanMethods = false)
@ImportRuntimeHints(LettuceRuntimeHints.class)
class StoreConfiguration {

	@Bean
	RedisServerResolver chicoryRedisServers(ChicoryProperties properties, ConfigurableListableBeanFactory beans) {
		return new RedisServerResolver(beans, "chicoryRedisServers", properties.broker().redis().timeout());
	}

	// The stores are never lazy, so that an invalid address always stops start-up.
	@Bean
	@Lazy(false)
	@ConditionalOnMissingBean
	ResultBackend chicoryBackend(ChicoryProperties properties, RedisServerResolver servers) {
		BackendProperties.BackendRedis redis = properties.backend().redis();
		return switch (properties.backend().effectiveType(properties.broker())) {
			case REDIS ->
				new RedisResultBackend(servers.forBackend(redis.address(), properties.broker().redis().address()),
						Objects.requireNonNullElse(redis.keyPrefix(), properties.broker().redis().keyPrefix()),
						redis.resultTtl());
			case MEMORY -> new MemoryResultBackend(Clock.systemUTC(), redis.resultTtl());
			case NONE -> new NoOpResultBackend();
		};
	}

	@Bean
	@Lazy(false)
	@ConditionalOnMissingBean
	Broker chicoryBroker(ChicoryProperties properties, RedisServerResolver servers, ResultBackend backend,
			PayloadEncoding encoding) {
		return encoding.decorate(createBroker(properties, servers, backend));
	}

	private static Broker createBroker(ChicoryProperties properties, RedisServerResolver servers,
			ResultBackend backend) {
		BrokerProperties broker = properties.broker();
		BrokerSettings settings = broker.toSettings(properties.backend().redis().resultTtl());
		if (broker.type() == BrokerProperties.BrokerType.MEMORY) {
			return new MemoryBroker(Clock.systemUTC(), settings, backend);
		}
		RedisServer server = servers.forBroker(broker.redis().address());
		return new RedisBroker(server, settings, broker.redis().toSettings(server.isCluster()), backend);
	}

}
