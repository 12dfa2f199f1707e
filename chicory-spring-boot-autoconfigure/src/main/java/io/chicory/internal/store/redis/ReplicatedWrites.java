package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeoutException;

import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulConnection;
import io.lettuce.core.cluster.SlotHash;
import io.lettuce.core.cluster.api.StatefulRedisClusterConnection;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;

import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.StoreException.Kind;

/**
 * Runs a script, and waits until enough replicas have what it wrote. {@code WAIT} covers
 * only its own connection's writes and blocks it, so this has one of its own.
 */
final class ReplicatedWrites {

	private final Link<StatefulConnection<byte[], byte[]>> link;

	private final int replicas;

	private final Duration patience;

	ReplicatedWrites(RedisServer server, int replicas) {
		this.link = server.newLink();
		this.replicas = replicas;
		this.patience = server.timeout();
	}

	CompletableFuture<Reply> run(Script script, Request request) {
		return this.link
			.call(this.patience,
					(connection) -> script.run(RedisServer.commands(connection), request)
						.thenCompose((reply) -> confirmations(connection, request.keys()[0])
							.thenApply((count) -> new Confirmed(reply, count))))
			.thenApply((confirmed) -> {
				if (confirmed.replicas() < this.replicas) {
					throw new StoreException(Kind.UNCONFIRMED,
							"Redis has it, but only " + confirmed.replicas() + " of the " + this.replicas
									+ " replica(s) in chicory.broker.redis.min-replicas confirmed",
							new TimeoutException());
				}
				return confirmed.reply();
			});
	}

	// An error here must not read as a refusal of the script, which has run.
	private CompletionStage<Long> confirmations(StatefulConnection<byte[], byte[]> connection, byte[] key) {
		return master(connection, key)
			.thenCompose((commands) -> commands.waitForReplication(this.replicas, this.patience.toMillis()))
			.exceptionally((failure) -> 0L);
	}

	private static CompletionStage<RedisClusterAsyncCommands<byte[], byte[]>> master(
			StatefulConnection<byte[], byte[]> connection, byte[] key) {
		if (connection instanceof StatefulRedisClusterConnection<byte[], byte[]> cluster) {
			// By host and port, this is the connection that the script went over.
			RedisURI node = cluster.getPartitions().getMasterBySlot(SlotHash.getSlot(key)).getUri();
			return cluster.getConnectionAsync(node.getHost(), node.getPort()).thenApply(RedisServer::commands);
		}
		return CompletableFuture.completedFuture(RedisServer.commands(connection));
	}

	private record Confirmed(Reply reply, long replicas) {
	}

}
