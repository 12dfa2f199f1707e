package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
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
 * Makes links to an endpoint's nodes, with the options and the threads of its Lettuce
 * client.
 */
final class Dialer {

	private final Executor connector = new ThreadPoolExecutor(0, Integer.MAX_VALUE, 5, TimeUnit.SECONDS,
			new SynchronousQueue<>(), Threads.daemons("chicory-connect"));

	private final RedisEndpoint endpoint;

	private final Duration timeout;

	private @Nullable NodeClient nodeClient;

	private boolean closed;

	Dialer(RedisEndpoint endpoint, Duration timeout) {
		this.endpoint = endpoint;
		this.timeout = timeout;
	}

	Link<StatefulRedisConnection<byte[], byte[]>> link(Node node) {
		return link(() -> connect(node));
	}

	Link<StatefulRedisSentinelConnection<byte[], byte[]>> sentinelLink(RedisURI sentinel) {
		return link(() -> client().connectSentinel(ByteArrayCodec.INSTANCE,
				RedisURI.builder(sentinel).withTimeout(this.timeout).build()));
	}

	<C extends StatefulConnection<byte[], byte[]>> Link<C> link(Supplier<C> opener) {
		return new Link<>(opener, this.connector, this.timeout);
	}

	private StatefulRedisConnection<byte[], byte[]> connect(Node node) {
		RedisURI uri = uriOf(node);
		StatefulRedisConnection<byte[], byte[]> connection = (uri != null)
				? client().connect(ByteArrayCodec.INSTANCE, uri) : client().connect(ByteArrayCodec.INSTANCE);
		if (this.endpoint.select()) {
			try {
				connection.sync().select(this.endpoint.database());
			}
			catch (RuntimeException ex) {
				connection.closeAsync();
				throw ex;
			}
		}
		return connection;
	}

	/** Opens a connection for channels, and blocks meanwhile. */
	StatefulRedisPubSubConnection<byte[], byte[]> connectPubSub(Node node) {
		RedisURI uri = uriOf(node);
		return (uri != null) ? client().connectPubSub(ByteArrayCodec.INSTANCE, uri)
				: client().connectPubSub(ByteArrayCodec.INSTANCE);
	}

	private @Nullable RedisURI uriOf(Node node) {
		RedisURI settings = this.endpoint.uri();
		if (settings == null) {
			return null;
		}
		// Lettuce waits this long for the handshake, and holds a thread of ours.
		RedisURI.Builder uri = RedisURI.builder(settings).withTimeout(this.timeout);
		return (node.equals(Topology.Standalone.ONLY) ? uri : uri.withHost(node.host()).withPort(node.port())).build();
	}

	private RedisClient client() {
		AbstractRedisClient owner = this.endpoint.client().get();
		return (owner instanceof RedisClient single) ? single : clientBeside(owner);
	}

	// A Cluster's client cannot connect to one node alone.
	private synchronized RedisClient clientBeside(AbstractRedisClient owner) {
		Assert.state(!this.closed, "the application has shut down");
		if (this.nodeClient == null || !this.nodeClient.owner().equals(owner)) {
			if (this.nodeClient != null) {
				this.nodeClient.close();
			}
			RedisClient client = RedisClient.create(owner.getResources());
			client.setOptions(owner.getOptions());
			this.nodeClient = new NodeClient(owner, client);
		}
		return this.nodeClient.client();
	}

	/** Begins something after a pause, and never on the caller's thread. */
	<T> CompletableFuture<T> after(Duration pause, Supplier<CompletableFuture<T>> work) {
		return CompletableFuture
			.supplyAsync(work, CompletableFuture.delayedExecutor(pause.toNanos(), TimeUnit.NANOSECONDS, this.connector))
			.thenCompose(Function.identity());
	}

	synchronized void close() {
		this.closed = true;
		if (this.nodeClient != null) {
			this.nodeClient.close();
		}
	}

	private record NodeClient(AbstractRedisClient owner, RedisClient client) {

		void close() {
			// Bounded, as the owner may have stopped the threads that this waits for.
			Futures.quietly(this.client.shutdownAsync(0, 2, TimeUnit.SECONDS).orTimeout(2, TimeUnit.SECONDS)).join();
		}

	}

}
