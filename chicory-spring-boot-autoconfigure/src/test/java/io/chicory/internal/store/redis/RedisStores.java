package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

import io.lettuce.core.RedisURI;

import io.chicory.internal.message.TaskIds;
import io.chicory.internal.store.Backend;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.testing.TestRedis;

/**
 * Opens stores under one fresh key prefix, and closes their connections.
 */
final class RedisStores implements AutoCloseable {

	final String prefix = "test-" + TaskIds.next();

	private final List<RedisServer> servers = new ArrayList<>();

	RedisServer connect(String url) {
		return connect(url, Duration.ofSeconds(5));
	}

	RedisServer connect(String url, Duration timeout) {
		return connect(RedisEndpoint.at(TestRedis.shared()::client, RedisURI.create(url)), timeout);
	}

	RedisServer connect(RedisEndpoint endpoint, Duration timeout) {
		RedisServer server = new RedisServer(endpoint, timeout);
		this.servers.add(server);
		return server;
	}

	Backend backend(RedisServer server, Duration resultTtl) {
		return new RedisBackend(server, this.prefix, resultTtl);
	}

	// The read blocks for longer than any test waits, so only a task can end it.
	Broker broker(RedisServer server, BrokerSettings settings, Backend backend) {
		return new RedisBroker(server, settings,
				new RedisSettings(this.prefix, "workers", server.isCluster(), Duration.ofMinutes(5), 0), backend);
	}

	@Override
	public void close() {
		this.servers.forEach(RedisServer::close);
	}

}
