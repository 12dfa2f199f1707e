package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

import io.lettuce.core.api.async.RedisAsyncCommands;

/**
 * Chicory's own connections to one Redis database. None is opened until it is needed, so
 * an application starts while Redis is down.
 */
public final class RedisServer implements AutoCloseable {

	private final RedisEndpoint endpoint;

	private final Duration timeout;

	private final Dialer dialer;

	private final Topology topology;

	private final Set<Router> routers = ConcurrentHashMap.newKeySet();

	private final Router shared;

	private final Subscriptions subscriptions;

	/**
	 * Prepares to connect.
	 * @param timeout how long to wait for a connection, and for an answer
	 */
	public RedisServer(RedisEndpoint endpoint, Duration timeout) {
		this.endpoint = endpoint;
		this.timeout = timeout;
		this.dialer = new Dialer(endpoint, timeout);
		this.topology = endpoint.topology(this.dialer, this::leaveFormerMasters);
		this.shared = newRouter();
		this.subscriptions = new Subscriptions(this.topology, this.dialer);
	}

	public boolean isCluster() {
		return !this.endpoint.clusterNodes().isEmpty();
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
		return call(request.firstKey(), (commands) -> script.run(commands, request));
	}

	/** Sends commands to the master that has a key. They may touch no other slot. */
	<T> CompletableFuture<T> call(byte[] key,
			Function<RedisAsyncCommands<byte[], byte[]>, CompletionStage<T>> request) {
		return this.shared.call(key, Duration.ZERO, request);
	}

	/** Makes connections for commands that block them. */
	Router newRouter() {
		Router router = new Router(this.topology, this.dialer, this.timeout);
		this.routers.add(router);
		return router;
	}

	void release(Router router) {
		this.routers.remove(router);
		router.close();
	}

	private void leaveFormerMasters() {
		this.routers.forEach(Router::leaveFormerMasters);
		this.subscriptions.leaveFormerMaster();
	}

	@Override
	public void close() {
		// The client goes first, as it would close again, with a warning, what is still
		// closing.
		this.dialer.close();
		this.topology.close();
		this.routers.forEach(this::release);
		this.subscriptions.close();
	}

}
