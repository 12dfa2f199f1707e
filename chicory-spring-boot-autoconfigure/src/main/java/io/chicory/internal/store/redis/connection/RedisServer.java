package io.chicory.internal.store.redis.connection;

import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

import io.lettuce.core.api.async.RedisAsyncCommands;

import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptArguments;
import io.chicory.internal.store.redis.script.ScriptReply;

/**
 * Chicory's own connections to one Redis database. None is opened until it is needed, so
 * an application starts while Redis is down.
 */
public final class RedisServer implements AutoCloseable {

	private final RedisEndpoint endpoint;

	private final Duration timeout;

	private final NodeConnector connector;

	private final Topology topology;

	private final Set<Router> routers = ConcurrentHashMap.newKeySet();

	private final Router sharedRouter;

	private final ChannelSubscriptions subscriptions;

	/**
	 * Prepares to connect.
	 * @param timeout how long to wait for a connection, and for an answer
	 */
	public RedisServer(RedisEndpoint endpoint, Duration timeout) {
		this.endpoint = endpoint;
		this.timeout = timeout;
		this.connector = new NodeConnector(endpoint, timeout);
		this.topology = endpoint.newTopology(this.connector, this::disconnectFromFormerMasters);
		this.sharedRouter = newRouter();
		this.subscriptions = new ChannelSubscriptions(this.topology, this.connector);
	}

	public boolean isCluster() {
		return !this.endpoint.clusterNodes().isEmpty();
	}

	public Duration timeout() {
		return this.timeout;
	}

	/**
	 * Names a channel. Unlike keys, channels are common to all of a server's databases.
	 */
	public String channelPrefix(String prefix, String kind) {
		return prefix + ":" + kind + ":" + this.endpoint.database() + ":";
	}

	public ChannelSubscriptions subscriptions() {
		return this.subscriptions;
	}

	public CompletableFuture<ScriptReply> run(LuaScript script, ScriptArguments request) {
		return call(request.firstKey(), (commands) -> script.run(commands, request));
	}

	/** Sends commands to the master that has a key. They may touch no other slot. */
	public <T> CompletableFuture<T> call(byte[] key,
			Function<RedisAsyncCommands<byte[], byte[]>, CompletionStage<T>> request) {
		return this.sharedRouter.call(key, Duration.ZERO, request);
	}

	/** Makes connections for commands that block them. */
	public Router newRouter() {
		Router router = new Router(this.topology, this.connector, this.timeout);
		this.routers.add(router);
		return router;
	}

	public void closeRouter(Router router) {
		this.routers.remove(router);
		router.close();
	}

	private void disconnectFromFormerMasters() {
		this.routers.forEach(Router::disconnectFromFormerMasters);
		this.subscriptions.disconnectFromFormerMaster();
	}

	@Override
	public void close() {
		// The client goes first, as it would close again, with a warning, what is still
		// closing.
		this.connector.close();
		this.topology.close();
		this.routers.forEach(this::closeRouter);
		this.subscriptions.close();
	}

}
