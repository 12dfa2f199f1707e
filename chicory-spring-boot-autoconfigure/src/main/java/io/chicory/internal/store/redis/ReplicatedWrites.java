package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;

import io.lettuce.core.api.async.RedisAsyncCommands;

import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.StoreException.Kind;

/**
 * Runs a script, and waits until enough replicas have what it wrote. {@code WAIT} covers
 * only its own connection's writes and blocks it, so this has one of its own.
 */
final class ReplicatedWrites {

	private final Router router;

	private final int replicas;

	private final Duration patience;

	ReplicatedWrites(RedisServer server, int replicas) {
		this.router = server.newRouter();
		this.replicas = replicas;
		this.patience = server.timeout();
	}

	CompletableFuture<Reply> run(Script script, Request request) {
		return this.router
			.call(request.firstKey(), this.patience,
					(commands) -> script.run(commands, request).thenCompose((reply) -> confirm(commands, reply)))
			.thenCompose(Function.identity());
	}

	// The outcome is wrapped, since an error here must not read as a refusal of the
	// script, which has run.
	private CompletionStage<CompletableFuture<Reply>> confirm(RedisAsyncCommands<byte[], byte[]> commands,
			Reply reply) {
		return commands.waitForReplication(this.replicas, this.patience.toMillis()).handle((count, failure) -> {
			if (failure == null && count >= this.replicas) {
				return CompletableFuture.completedFuture(reply);
			}
			String message = "Redis has it, but only " + ((failure == null) ? count : 0) + " of the " + this.replicas
					+ " replica(s) in chicory.broker.redis.min-replicas confirmed";
			return CompletableFuture
				.failedFuture((failure == null) ? new StoreException(Kind.UNCONFIRMED, message, new TimeoutException())
						: new StoreException(Kind.UNCONFIRMED, message + ". " + failure.getMessage(), failure));
		});
	}

}
