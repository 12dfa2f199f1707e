package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.async.RedisAsyncCommands;

import io.chicory.internal.store.Futures;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.StoreException.Kind;

/**
 * Sends each request to its key's master, over one connection to each. It sends a request
 * again only where Redis is certain not to have run it.
 */
final class Router {

	private static final Duration MIGRATION_PAUSE = Duration.ofMillis(50);

	private final Topology topology;

	private final Dialer dialer;

	private final Duration timeout;

	private final Links<StatefulRedisConnection<byte[], byte[]>> links;

	Router(Topology topology, Dialer dialer, Duration timeout) {
		this.topology = topology;
		this.dialer = dialer;
		this.timeout = timeout;
		this.links = new Links<>(dialer::link);
	}

	/**
	 * Sends commands whose keys are all in one slot. The answer fails with a
	 * {@link StoreException}.
	 * @param blocking how much longer than usual Redis may take
	 */
	<T> CompletableFuture<T> call(byte[] key, Duration blocking,
			Function<RedisAsyncCommands<byte[], byte[]>, CompletionStage<T>> request) {
		Call<T> call = new Call<>(key, blocking, request);
		call.send();
		return call.answer;
	}

	/**
	 * Fails what waits for an answer from a former master, so that its sender can turn to
	 * the new one.
	 */
	void leaveFormerMasters() {
		this.links.keep(this.topology::isMaster);
	}

	void close() {
		this.links.close();
	}

	private final class Call<T> {

		private final CompletableFuture<T> answer = new CompletableFuture<>();

		private final long deadline = System.nanoTime() + Router.this.timeout.toNanos();

		private final byte[] key;

		private final Duration blocking;

		private final Function<RedisAsyncCommands<byte[], byte[]>, CompletionStage<T>> request;

		Call(byte[] key, Duration blocking, Function<RedisAsyncCommands<byte[], byte[]>, CompletionStage<T>> request) {
			this.key = key;
			this.blocking = blocking;
			this.request = request;
		}

		void send() {
			Futures.of(() -> Router.this.topology.masterOf(this.key))
				.thenAccept(this::sendTo)
				.exceptionally((failure) -> {
					this.answer.completeExceptionally(StoreException.unsent(failure));
					return null;
				});
		}

		private void sendTo(Node node) {
			Router.this.links.to(node)
				.call(this.blocking, (connection) -> this.request.apply(connection.async()))
				.whenComplete((value, failure) -> {
					if (failure == null) {
						this.answer.complete(value);
					}
					else {
						Futures.of(() -> mayRepeat(node, failure)).whenComplete((repeat, unknown) -> {
							if (unknown == null && repeat) {
								send();
							}
							else {
								this.answer.completeExceptionally(failure);
							}
						});
					}
				});
		}

		private CompletableFuture<Boolean> mayRepeat(Node node, Throwable failure) {
			Topology topology = Router.this.topology;
			Refusal refusal = Refusal.of(failure.getCause());
			long left = this.deadline - System.nanoTime();
			if (topology instanceof Topology.Standalone
					|| (StoreException.is(Kind.REFUSED, failure) && !refusal.isAboutTopology())) {
				return CompletableFuture.completedFuture(false);
			}
			if (refusal == Refusal.MIGRATING) {
				// Following an ASK would not help: neither node runs a script while any
				// of its keys is absent, and some of a queue's always are.
				return Router.this.dialer.after(MIGRATION_PAUSE, () -> CompletableFuture.completedFuture(left > 0));
			}
			CompletableFuture<Void> looked = (refusal == Refusal.MOVED || topology.isMaster(node)) ? topology.refresh()
					: Futures.done();
			if (left <= 0 || StoreException.is(Kind.UNCONFIRMED, failure)) {
				return CompletableFuture.completedFuture(false);
			}
			return looked.thenCompose((done) -> topology.masterOf(this.key))
				.thenApply((master) -> refusal == Refusal.MOVED || !master.equals(node))
				.orTimeout(left, TimeUnit.NANOSECONDS);
		}

	}

}
