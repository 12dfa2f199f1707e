package io.chicory.internal.store.redis;

import java.util.function.Supplier;

import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulConnection;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import org.jspecify.annotations.Nullable;

/**
 * How to open a connection to one Redis database. Opening blocks.
 *
 * @param client gives the Lettuce client, which its owner may have replaced since the
 * last call
 * @param uri where to connect, or {@code null} for where the client does
 * @param cluster whether the client is a cluster's
 * @param database the database that connections end up in
 * @param select whether they must switch to it, as the client starts in another
 */
public record RedisEndpoint(Supplier<AbstractRedisClient> client, @Nullable RedisURI uri, boolean cluster, int database,
		boolean select) {

	StatefulConnection<byte[], byte[]> connect(boolean afterFailure) {
		AbstractRedisClient current = this.client.get();
		if (current instanceof RedisClusterClient clusterClient) {
			if (afterFailure) {
				// Spring Boot does not follow a failover unless it is told to.
				clusterClient.refreshPartitions();
			}
			return clusterClient.connect(ByteArrayCodec.INSTANCE);
		}
		RedisClient single = (RedisClient) current;
		StatefulRedisConnection<byte[], byte[]> connection = (this.uri != null)
				? single.connect(ByteArrayCodec.INSTANCE, this.uri) : single.connect(ByteArrayCodec.INSTANCE);
		if (this.select) {
			try {
				connection.sync().select(this.database);
			}
			catch (RuntimeException ex) {
				connection.closeAsync();
				throw ex;
			}
		}
		return connection;
	}

	StatefulRedisPubSubConnection<byte[], byte[]> connectPubSub() {
		AbstractRedisClient current = this.client.get();
		if (current instanceof RedisClusterClient clusterClient) {
			return clusterClient.connectPubSub(ByteArrayCodec.INSTANCE);
		}
		RedisClient single = (RedisClient) current;
		return (this.uri != null) ? single.connectPubSub(ByteArrayCodec.INSTANCE, this.uri)
				: single.connectPubSub(ByteArrayCodec.INSTANCE);
	}

}
