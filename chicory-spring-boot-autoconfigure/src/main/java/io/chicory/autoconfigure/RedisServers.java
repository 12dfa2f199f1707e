package io.chicory.autoconfigure;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;

import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.StaticCredentialsProvider;
import io.lettuce.core.resource.ClientResources;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

import io.chicory.internal.store.redis.RedisEndpoint;
import io.chicory.internal.store.redis.RedisServer;
import io.chicory.internal.support.InvalidConfigurationException;

/**
 * Works out which Redis the broker and the backend use, and closes what it opened. Where
 * no property names a server, connections come from the client under the application's
 * own connection factory, with its Sentinel, Cluster and TLS settings.
 */
final class RedisServers implements AutoCloseable {

	private final ChicoryProperties properties;

	private final ObjectProvider<RedisConnectionFactory> factories;

	private final Map<Target, RedisServer> servers = new LinkedHashMap<>();

	private @Nullable RedisClient ownClient;

	RedisServers(ChicoryProperties properties, ObjectProvider<RedisConnectionFactory> factories) {
		this.properties = properties;
		this.factories = factories;
	}

	RedisServer forBroker() {
		return open(brokerTarget());
	}

	RedisServer forBackend() {
		RedisAddress address = this.properties.backend().redis().address();
		// Sharing the broker's connection lets one script end a task and store its
		// result.
		return address.addsNothingTo(this.properties.broker().redis().address()) ? forBroker()
				: open(apply(address, brokerTarget()));
	}

	/** Tells whether anything connects by the application's own settings. */
	synchronized boolean usesApplicationConnection() {
		return this.servers.keySet().stream().anyMatch((target) -> target.uri() == null);
	}

	private Target brokerTarget() {
		return apply(this.properties.broker().redis().address(), new Target("", null, false, null));
	}

	private Target apply(RedisAddress address, Target base) {
		if (base.uri() == null && !address.changesConnection()) {
			return (address.db() != null) ? new Target(address.prefix(), null, false, address.db()) : base;
		}
		RedisURI inherited = base.uri();
		if (inherited == null) {
			inherited = address.namesServer() ? RedisURI.create("localhost", RedisURI.DEFAULT_REDIS_PORT)
					: applicationUri(address);
			inherited.setDatabase(Objects.requireNonNullElse(base.db(), inherited.getDatabase()));
		}
		return new Target(address.prefix(), address.over(inherited), base.ownClient() || address.namesServer(), null);
	}

	private RedisURI applicationUri(RedisAddress address) {
		LettuceConnectionFactory factory = factory();
		if (factory.isClusterAware() || factory.isRedisSentinelAware()) {
			throw new InvalidConfigurationException(address
					+ " sets a port, username or password, but the application's Redis is a Cluster or behind Sentinel.",
					"Set them under spring.data.redis, or add " + address + ".url or " + address + ".host.");
		}
		RedisStandaloneConfiguration standalone = factory.getStandaloneConfiguration();
		RedisURI uri = RedisURI.builder()
			.withHost(factory.getHostName())
			.withPort(factory.getPort())
			.withDatabase(factory.getDatabase())
			.withSsl(factory.isUseSsl())
			.build();
		standalone.getPassword()
			.toOptional()
			.ifPresent((password) -> uri
				.setCredentialsProvider(new StaticCredentialsProvider(standalone.getUsername(), password)));
		return uri;
	}

	private synchronized RedisServer open(Target target) {
		return this.servers.computeIfAbsent(target,
				(key) -> new RedisServer(endpoint(key), this.properties.broker().redis().timeout()));
	}

	private RedisEndpoint endpoint(Target target) {
		RedisURI uri = target.uri();
		if (uri != null) {
			RedisClient own = target.ownClient() ? ownClient() : null;
			return new RedisEndpoint((own != null) ? () -> own : factory()::getRequiredNativeClient, uri, false,
					uri.getDatabase(), false);
		}
		LettuceConnectionFactory factory = factory();
		int database = Objects.requireNonNullElse(target.db(), factory.getDatabase());
		if (factory.isClusterAware() && database != 0) {
			throw new InvalidConfigurationException(
					"Chicory is set to use database " + database + ", but a Redis Cluster has only database 0.",
					"Remove chicory.broker.redis.db and chicory.backend.redis.db.");
		}
		return new RedisEndpoint(factory::getRequiredNativeClient, null, factory.isClusterAware(), database,
				database != factory.getDatabase());
	}

	private LettuceConnectionFactory factory() {
		if (this.factories.getIfUnique() instanceof LettuceConnectionFactory lettuce) {
			return lettuce;
		}
		throw new InvalidConfigurationException(
				"Chicory connects with Lettuce, but the application has no single or primary LettuceConnectionFactory.",
				"Set chicory.broker.redis.url, or chicory.broker.type=memory for a test.");
	}

	private RedisClient ownClient() {
		if (this.ownClient == null) {
			this.ownClient = RedisClient
				.create(ClientResources.builder().ioThreadPoolSize(2).computationThreadPoolSize(2).build());
		}
		return this.ownClient;
	}

	@Override
	public synchronized void close() {
		this.servers.values().forEach(RedisServer::close);
		if (this.ownClient != null) {
			this.ownClient.shutdown(0, 2, TimeUnit.SECONDS);
			this.ownClient.getResources().shutdown(0, 2, TimeUnit.SECONDS);
		}
	}

	/**
	 * A Redis database.
	 *
	 * @param owner whose properties chose it, as URIs that differ only in credentials are
	 * equal
	 * @param uri where it is, or {@code null} for where the application's is
	 * @param ownClient whether it has nothing to do with the application's client
	 * @param db without a URI, another database than the application's
	 */
	private record Target(String owner, @Nullable RedisURI uri, boolean ownClient, @Nullable Integer db) {
	}

}
