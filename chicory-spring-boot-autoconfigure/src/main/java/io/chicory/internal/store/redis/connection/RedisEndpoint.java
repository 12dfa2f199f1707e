package io.chicory.internal.store.redis.connection;

import java.util.List;
import java.util.function.Supplier;

import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.RedisURI;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.DirectFieldAccessor;

/**
 * How to reach one Redis database.
 *
 * @param client gives the Lettuce client, which its owner may have replaced since the
 * last call
 * @param uri the server or its Sentinels, with credentials and TLS settings; for a
 * Cluster, any node; or {@code null} for where the client connects
 * @param clusterNodes the nodes to ask first, if it is a Cluster
 * @param database the database that connections end up in
 *
 */
public record RedisEndpoint(Supplier<AbstractRedisClient> client, @Nullable RedisURI uri, List<RedisURI> clusterNodes,
		int database) {

	/** Describes a server, or the Sentinels that know one. */
	public static RedisEndpoint at(Supplier<AbstractRedisClient> client, RedisURI uri) {
		return new RedisEndpoint(client, uri, List.of(), uri.getDatabase());
	}

	/** Describes a Cluster by some of its nodes, which have the same settings. */
	public static RedisEndpoint cluster(Supplier<AbstractRedisClient> client, List<RedisURI> nodes) {
		return new RedisEndpoint(client, nodes.get(0), nodes, 0);
	}

	// Lettuce gives no other way to learn where a client connects, and its factory's
	// getters name localhost for the kinds of configuration that they do not cover.
	RedisURI address() {
		if (this.uri != null) {
			return this.uri;
		}
		if (new DirectFieldAccessor(this.client.get()).getPropertyValue("redisURI") instanceof RedisURI clientUri
				&& (clientUri.getHost() != null || clientUri.getSocket() != null)) {
			return clientUri;
		}
		throw new IllegalStateException(
				"the application's connection has no fixed master, as with spring.data.redis.masterreplica. Set chicory.broker.redis.url");
	}

	Topology newTopology(NodeConnector connector, Runnable onChange) {
		if (!this.clusterNodes.isEmpty()) {
			return new ClusterTopology(this.clusterNodes, connector, onChange);
		}
		return (this.uri != null && !this.uri.getSentinels().isEmpty())
				? new SentinelTopology(this.uri, connector, onChange) : new Topology.Standalone();
	}

}
