package io.chicory.autoconfigure;

import java.time.Clock;
import java.util.Objects;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Lazy;

import io.chicory.internal.store.Backend;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.NoBackend;
import io.chicory.internal.store.memory.MemoryBackend;
import io.chicory.internal.store.memory.MemoryBroker;
import io.chicory.internal.store.redis.RedisBackend;
import io.chicory.internal.store.redis.RedisBroker;
import io.chicory.internal.store.redis.RedisServer;

/**
 * The broker and the backend.
 */
@Configuration(proxyBeanMethods = false)
class StoreConfiguration {

	@Bean
	RedisServers chicoryRedisServers(ChicoryProperties properties, ConfigurableListableBeanFactory beans) {
		return new RedisServers(properties, beans);
	}

	// The stores are never lazy, so that a wrong address always stops start-up.
	@Bean
	@Lazy(false)
	@ConditionalOnMissingBean
	Backend chicoryBackend(ChicoryProperties properties, RedisServers servers) {
		BackendProperties.Redis redis = properties.backend().redis();
		return switch (properties.backend().typeBeside(properties.broker())) {
			case REDIS -> new RedisBackend(servers.forBackend(),
					Objects.requireNonNullElse(redis.keyPrefix(), properties.broker().redis().keyPrefix()),
					redis.resultTtl());
			case MEMORY -> new MemoryBackend(Clock.systemUTC(), redis.resultTtl());
			case NONE -> new NoBackend();
		};
	}

	@Bean
	@Lazy(false)
	@ConditionalOnMissingBean
	Broker chicoryBroker(ChicoryProperties properties, RedisServers servers, Backend backend) {
		BrokerProperties broker = properties.broker();
		BrokerSettings settings = broker.toSettings(properties.backend().redis().resultTtl());
		if (broker.type() == BrokerProperties.Type.MEMORY) {
			return new MemoryBroker(Clock.systemUTC(), settings, backend);
		}
		RedisServer server = servers.forBroker();
		return new RedisBroker(server, settings, broker.redis().toSettings(server.isCluster()), backend);
	}

}
