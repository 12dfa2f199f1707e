package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

import io.lettuce.core.api.StatefulConnection;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.cluster.api.StatefulRedisClusterConnection;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;

import io.chicory.internal.support.Threads;

/**
 * Chicory's own connections to one Redis database. None is opened until it is needed, so
 * an application starts while Redis is down.
 */
public final class RedisServer implements AutoCloseable {

	private final RedisEndpoint endpoint;

	private final Duration timeout;

	private final Executor connector = new ThreadPoolExecutor(0, Integer.MAX_VALUE, 5, TimeUnit.SECONDS,
			new SynchronousQueue<>(), Threads.daemons("chicory-connect"));

	private final Set<Link<?>> links = ConcurrentHashMap.newKeySet();

	private final Link<StatefulConnection<byte[], byte[]>> shared;

	private final Subscriptions subscriptions;

	/**
	 * Prepares to connect.
	 * @param timeout how long to wait for a connection, and for an answer
	 */
	public RedisServer(RedisEndpoint endpoint, Duration timeout) {
		this.endpoint = endpoint;
		this.timeout = timeout;
		this.shared = newLink();
		this.subscriptions = new Subscriptions(endpoint, this.connector, timeout);
	}

	public boolean isCluster() {
		return this.endpoint.cluster();
	}

	Duration timeout() {
		return this.timeout;
	}

	/**
	 * Names a channel. Unlike keys, channels are common to all of a server's databases.
	 */
	String channel(String prefix, String kind) {
		return prefix + ":" + kind + ":" + this.endpoint.database() + ":";
	}

	Subscriptions subscriptions() {
		return this.subscriptions;
	}

	CompletableFuture<Reply> run(Script script, Request request) {
		return this.shared.call((connection) -> script.run(commands(connection), request));
	}

	<T> CompletableFuture<T> call(Function<RedisClusterAsyncCommands<byte[], byte[]>, CompletionStage<T>> request) {
		return this.shared.call((connection) -> request.apply(commands(connection)));
	}

	/** Makes a connection for commands that block it. */
	Link<StatefulConnection<byte[], byte[]>> newLink() {
		Link<StatefulConnection<byte[], byte[]>> link = new Link<>(this.endpoint::connect, this.connector,
				this.timeout);
		this.links.add(link);
		return link;
	}

	void release(Link<?> link) {
		this.links.remove(link);
		link.close();
	}

	static RedisClusterAsyncCommands<byte[], byte[]> commands(StatefulConnection<byte[], byte[]> connection) {
		return (connection instanceof StatefulRedisClusterConnection<byte[], byte[]> cluster) ? cluster.async()
				: ((StatefulRedisConnection<byte[], byte[]>) connection).async();
	}

	@Override
	public void close() {
		this.links.forEach(this::release);
		this.subscriptions.close();
	}

}
