package io.chicory.internal.store.redis.connection;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.async.RedisAsyncCommands;

import io.chicory.internal.store.Futures;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.StoreException.Reason;

/**
 * Sends each request to its key's master, over one connection to each. It sends a request
 * again only where Redis is certain not to have run it.
 */
public final class Router {

	private static final Duration MIGRATION_BACKOFF = Duration.ofMillis(50);

	private final Topology topology;

	private final NodeConnector connector;

	private final Duration timeout;

	private final NodeConnections<StatefulRedisConnection<byte[], byte[]>> connections;

	Router(Topology topology, NodeConnector connector, Duration timeout) {
		this.topology = topology;
		this.connector = connector;
		this.timeout = timeout;
		this.connections = new NodeConnections<>(connector::newConnection);
	}

	/**
	 * Sends commands whose keys are all in one slot. The answer fails with a
	 * {@link StoreException}.
	 * @param blockTime how much longer than usual Redis may take
	 */
	public <T> CompletableFuture<T> call(byte[] key, Duration blockTime,
			Function<RedisAsyncCommands<byte[], byte[]>, CompletionStage<T>> request) {
		RoutedRequest<T> call = new RoutedRequest<>(key, blockTime, request);
		call.send();
		return call.reply;
	}

	/**
	 * Fails what waits for an answer from a former master, so that its sender can turn to
	 * the new one.
	 */
	void disconnectFromFormerMasters() {
		this.connections.retainOnly(this.topology::isMaster);
	}

	void close() {
		this.connections.close();
	}

	private final class RoutedRequest<T> {

		private final CompletableFuture<T> reply = new CompletableFuture<>();

		private final long deadline = System.nanoTime() + Router.this.timeout.toNanos();

		private final byte[] key;

		private final Duration blockTime;

		private final Function<RedisAsyncCommands<byte[], byte[]>, CompletionStage<T>> request;

		RoutedRequest(byte[] key, Duration blockTime,
				Function<RedisAsyncCommands<byte[], byte[]>, CompletionStage<T>> request) {
			this.key = key;
			this.blockTime = blockTime;
			this.request = request;
		}

		void send() {
			Futures.call(() -> Router.this.topology.masterOf(this.key))
				.thenAccept(this::sendTo)
				.exceptionally((failure) -> {
					this.reply.completeExceptionally(StoreException.notSent(failure));
					return null;
				});
		}

		private void sendTo(NodeAddress node) {
			Router.this.connections.get(node)
				.call(this.blockTime, (connection) -> this.request.apply(connection.async()))
				.whenComplete((value, failure) -> {
					if (failure == null) {
						this.reply.complete(value);
					}
					else {
						Futures.call(() -> shouldResend(node, failure)).whenComplete((resend, checkFailure) -> {
							if (checkFailure == null && resend) {
								send();
							}
							else {
								this.reply.completeExceptionally(failure);
							}
						});
					}
				});
		}

		private CompletableFuture<Boolean> shouldResend(NodeAddress node, Throwable failure) {
			Topology topology = Router.this.topology;
			RedisErrorKind errorKind = RedisErrorKind.of(failure.getCause());
			long remainingNanos = this.deadline - System.nanoTime();
			if (topology instanceof Topology.Standalone
					|| (StoreException.hasReason(Reason.REFUSED, failure) && !errorKind.requiresRerouting())) {
				return CompletableFuture.completedFuture(false);
			}
			if (errorKind == RedisErrorKind.MIGRATING) {
				// Following an ASK would not help: neither node runs a script while any
				// of its keys is absent, and some of a queue's always are.
				return Router.this.connector.runAfter(MIGRATION_BACKOFF,
						() -> CompletableFuture.completedFuture(remainingNanos > 0));
			}
			CompletableFuture<Void> refreshed = (errorKind == RedisErrorKind.MOVED || topology.isMaster(node))
					? topology.refresh() : Futures.done();
			if (remainingNanos <= 0 || StoreException.hasReason(Reason.UNCONFIRMED, failure)) {
				return CompletableFuture.completedFuture(false);
			}
			return refreshed.thenCompose((done) -> topology.masterOf(this.key))
				.thenApply((master) -> errorKind == RedisErrorKind.MOVED || !master.equals(node))
				.orTimeout(remainingNanos, TimeUnit.NANOSECONDS);
		}

	}

}
