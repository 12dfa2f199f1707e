package io.chicory.internal.store.redis.connection;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.stream.Stream;

import io.lettuce.core.pubsub.RedisPubSubAdapter;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Futures;
import io.chicory.internal.support.Utf8;

/**
 * A server's channels, all on one connection. Messages are only hints, so a subscription
 * that fails is reported to nobody.
 */
public final class ChannelSubscriptions {

	private final Map<String, List<Consumer<byte[]>>> listeners = new ConcurrentHashMap<>();

	private final ManagedConnection<StatefulRedisPubSubConnection<byte[], byte[]>> managed;

	private final Topology topology;

	private volatile @Nullable NodeAddress node;

	ChannelSubscriptions(Topology topology, NodeConnector connector) {
		this.topology = topology;
		this.managed = connector.newConnection(() -> open(connector));
	}

	private StatefulRedisPubSubConnection<byte[], byte[]> open(NodeConnector connector) {
		// Every node of a Cluster hears every message, and a random one gets away from
		// one that is down.
		NodeAddress master = Futures
			.await(this.topology.masterOf(Utf8.bytes(Long.toString(ThreadLocalRandom.current().nextLong()))));
		this.node = master;
		StatefulRedisPubSubConnection<byte[], byte[]> connection = connector.connectPubSub(master);
		connection.addListener(new RedisPubSubAdapter<byte[], byte[]>() {
			@Override
			public void message(byte[] channel, byte[] message) {
				ChannelSubscriptions.this.listeners.getOrDefault(Utf8.text(channel), List.of())
					.forEach((listener) -> listener.accept(message));
			}
		});
		this.listeners.keySet().forEach((channel) -> connection.async().subscribe(Utf8.bytes(channel)));
		return connection;
	}

	/** Subscribes, and completes when that is done or has failed. */
	public CompletableFuture<Void> add(String channel, Consumer<byte[]> listener) {
		this.listeners.merge(channel, List.of(listener),
				(old, added) -> Stream.concat(old.stream(), added.stream()).toList());
		return synchronize(channel);
	}

	public void remove(String channel, Consumer<byte[]> listener) {
		this.listeners.computeIfPresent(channel, (key, old) -> {
			List<Consumer<byte[]>> rest = old.stream().filter((other) -> !other.equals(listener)).toList();
			return rest.isEmpty() ? null : rest;
		});
		synchronize(channel);
	}

	/**
	 * Brings the server in line with the listeners, which also mends a lost connection.
	 */
	public CompletableFuture<Void> synchronize(String channel) {
		return Futures.ignoreFailure(this.managed.call((connection) -> {
			byte[] name = Utf8.bytes(channel);
			synchronized (this) {
				return this.listeners.containsKey(channel) ? connection.async().subscribe(name)
						: connection.async().unsubscribe(name);
			}
		}));
	}

	void disconnectFromFormerMaster() {
		NodeAddress used = this.node;
		if (used != null && !this.topology.isMaster(used)) {
			this.node = null;
			this.managed.reset();
			this.listeners.keySet().stream().findAny().ifPresent(this::synchronize);
		}
	}

	void close() {
		this.managed.close();
	}

}
