package io.chicory.internal.store.redis;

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

/**
 * A server's channels, all on one connection. Messages are only hints, so a subscription
 * that fails is reported to nobody.
 */
final class Subscriptions {

	private final Map<String, List<Consumer<byte[]>>> listeners = new ConcurrentHashMap<>();

	private final Link<StatefulRedisPubSubConnection<byte[], byte[]>> link;

	private final Topology topology;

	private volatile @Nullable Node node;

	Subscriptions(Topology topology, Dialer dialer) {
		this.topology = topology;
		this.link = dialer.link(() -> open(dialer));
	}

	private StatefulRedisPubSubConnection<byte[], byte[]> open(Dialer dialer) {
		// Every node of a Cluster hears every message, and a random one gets away from
		// one that is down.
		Node master = Futures
			.await(this.topology.masterOf(Request.bytes(Long.toString(ThreadLocalRandom.current().nextLong()))));
		this.node = master;
		StatefulRedisPubSubConnection<byte[], byte[]> connection = dialer.connectPubSub(master);
		connection.addListener(new RedisPubSubAdapter<byte[], byte[]>() {
			@Override
			public void message(byte[] channel, byte[] message) {
				Subscriptions.this.listeners.getOrDefault(Reply.text(channel), List.of())
					.forEach((listener) -> listener.accept(message));
			}
		});
		this.listeners.keySet().forEach((channel) -> connection.async().subscribe(Request.bytes(channel)));
		return connection;
	}

	/** Subscribes, and completes when that is done or has failed. */
	CompletableFuture<Void> add(String channel, Consumer<byte[]> listener) {
		this.listeners.merge(channel, List.of(listener),
				(old, added) -> Stream.concat(old.stream(), added.stream()).toList());
		return refresh(channel);
	}

	void remove(String channel, Consumer<byte[]> listener) {
		this.listeners.computeIfPresent(channel, (key, old) -> {
			List<Consumer<byte[]>> rest = old.stream().filter((other) -> !other.equals(listener)).toList();
			return rest.isEmpty() ? null : rest;
		});
		refresh(channel);
	}

	/**
	 * Brings the server in line with the listeners, which also mends a lost connection.
	 */
	CompletableFuture<Void> refresh(String channel) {
		return Futures.quietly(this.link.call((connection) -> {
			byte[] name = Request.bytes(channel);
			synchronized (this) {
				return this.listeners.containsKey(channel) ? connection.async().subscribe(name)
						: connection.async().unsubscribe(name);
			}
		}));
	}

	void leaveFormerMaster() {
		Node used = this.node;
		if (used != null && !this.topology.isMaster(used)) {
			this.node = null;
			this.link.reset();
			this.listeners.keySet().stream().findAny().ifPresent(this::refresh);
		}
	}

	void close() {
		this.link.close();
	}

}
