package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulConnection;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import io.lettuce.core.sentinel.api.StatefulRedisSentinelConnection;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.internal.store.Futures;
import io.chicory.internal.support.Threads;

/**
 * Makes links to an endpoint's nodes, with the options of its Lettuce client.
 */
final class Dialer {

	private final Executor connector = new ThreadPoolExecutor(0, Integer.MAX_VALUE, 5, TimeUnit.SECONDS,
			new SynchronousQueue<>(), Threads.daemons("chicory-connect"));

	private final RedisEndpoint endpoint;

	private final Duration timeout;

	private @Nullable OwnClient own;

	private boolean closed;

	Dialer(RedisEndpoint endpoint, Duration timeout) {
		this.endpoint = endpoint;
		this.timeout = timeout;
	}

	Link<StatefulRedisConnection<byte[], byte[]>> link(Node node) {
		return link(() -> client().connect(ByteArrayCodec.INSTANCE, uriOf(node)));
	}

	Link<StatefulRedisSentinelConnection<byte[], byte[]>> sentinelLink(RedisURI sentinel) {
		return link(() -> client().connectSentinel(ByteArrayCodec.INSTANCE,
				RedisURI.builder(sentinel).withTimeout(this.timeout).build()));
	}

	<C extends StatefulConnection<byte[], byte[]>> Link<C> link(Supplier<C> opener) {
		return new Link<>(opener, this.connector, this.timeout);
	}

	/** Opens a connection for channels, and blocks meanwhile. */
	StatefulRedisPubSubConnection<byte[], byte[]> connectPubSub(Node node) {
		return client().connectPubSub(ByteArrayCodec.INSTANCE, uriOf(node));
	}

	private RedisURI uriOf(Node node) {
		// Lettuce waits this long for the handshake, and holds a thread of ours.
		RedisURI.Builder uri = RedisURI.builder(this.endpoint.address())
			.withDatabase(this.endpoint.database())
			.withTimeout(this.timeout);
		return (node.equals(Topology.Standalone.ONLY) ? uri : uri.withHost(node.host()).withPort(node.port())).build();
	}

	private synchronized RedisClient client() {
		Assert.state(!this.closed, "the application has shut down");
		AbstractRedisClient owner = this.endpoint.client().get();
		if (this.own == null || !this.own.isFor(owner)) {
			if (this.own != null) {
				this.own.close();
			}
			this.own = new OwnClient(owner);
		}
		return this.own.client();
	}

	/** Begins something after a pause, and never on the caller's thread. */
	<T> CompletableFuture<T> after(Duration pause, Supplier<CompletableFuture<T>> work) {
		return Futures.after(pause, this.connector, work);
	}

	synchronized void close() {
		this.closed = true;
		if (this.own != null) {
			this.own.close();
		}
	}

}
