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
 * Sends each Redis request to the master that serves its key, over one connection for
 * each master. After a failover or a hash slot migration, a request is resent only if
 * Redis certainly did not run it.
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
	 * Sends commands whose keys are all in one hash slot. The future fails with a
	 * {@link StoreException}.
	 * @param blockTime how long the command may block in Redis, which is added to the
	 * timeout
	 */
	public <T> CompletableFuture<T> call(byte[] key, Duration blockTime,
			Function<RedisAsyncCommands<byte[], byte[]>, CompletionStage<T>> request) {
		RoutedRequest<T> call = new RoutedRequest<>(key, blockTime, request);
		call.send();
		return call.reply;
	}

	/**
	 * Closes the connections to nodes that are no longer masters. Requests in flight on
	 * them fail at once, so that their senders can turn to the new master.
	 */
	void disconnectFromFormerMasters() {
		this.connections.retainOnly(this.topology::isMaster);
	}

	void close() {
		this.connections.close();
	}

	/** Sends one request, and resends it while that is safe and its deadline allows. */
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
				// Following an ASK redirect would not help. During a migration, neither
				// node runs a script if any of its keys is missing, and some of a queue's
				// keys are always missing. So the request waits for the migration to end.
				return Router.this.connector.runAfter(MIGRATION_BACKOFF,
						() -> CompletableFuture.completedFuture(remainingNanos > 0));
			}
			CompletableFuture<Void> refreshed = (errorKind == RedisErrorKind.MOVED || topology.isMaster(node))
					? topology.refresh() : Futures.done();
			// An unconfirmed request may have run, so it is never resent. The refresh
			// above still helps the requests that follow.
			if (remainingNanos <= 0 || StoreException.hasReason(Reason.UNCONFIRMED, failure)) {
				return CompletableFuture.completedFuture(false);
			}
			return refreshed.thenCompose((done) -> topology.masterOf(this.key))
				.thenApply((master) -> errorKind == RedisErrorKind.MOVED || !master.equals(node))
				.orTimeout(remainingNanos, TimeUnit.NANOSECONDS);
		}

	}

}
