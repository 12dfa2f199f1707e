package io.chicory.internal.store.redis;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

import io.lettuce.core.RedisURI;
import io.lettuce.core.sentinel.api.StatefulRedisSentinelConnection;
import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.StoreException.Kind;
import io.chicory.internal.support.Names;

/**
 * The master that Sentinel names. It is asked every second, because a master that has
 * been replaced goes on taking writes for about ten, and then throws them away.
 */
final class SentinelTopology implements Topology {

	private static final Duration POLL = Duration.ofSeconds(1);

	private final String name;

	private final List<Node> sentinels;

	private final Dialer dialer;

	private final Links<StatefulRedisSentinelConnection<byte[], byte[]>> links;

	private final Lookout lookout;

	private final Runnable onChange;

	private volatile @Nullable Sighting last;

	private volatile boolean closed;

	SentinelTopology(RedisURI uri, Dialer dialer, Runnable onChange) {
		Map<Node, RedisURI> uris = new LinkedHashMap<>();
		uri.getSentinels().forEach((sentinel) -> uris.put(Node.of(sentinel), sentinel));
		this.name = uri.getSentinelMasterId();
		this.sentinels = List.copyOf(uris.keySet());
		this.dialer = dialer;
		this.links = new Links<>((node) -> dialer.sentinelLink(Objects.requireNonNull(uris.get(node))));
		this.lookout = new Lookout(() -> look(this.sentinels), dialer);
		this.onChange = onChange;
	}

	@Override
	public CompletableFuture<Node> masterOf(byte[] key) {
		Sighting known = this.last;
		return (known != null) ? CompletableFuture.completedFuture(known.master())
				: refresh().thenCompose((looked) -> masterOf(key));
	}

	@Override
	public boolean isMaster(Node node) {
		Sighting known = this.last;
		return known != null && known.master().equals(node);
	}

	@Override
	public CompletableFuture<Void> refresh() {
		return this.lookout.request();
	}

	private CompletableFuture<Void> look(List<Node> witnesses) {
		return this.links.first(witnesses, this::ask).thenAccept(this::accept);
	}

	private CompletableFuture<Sighting> ask(Node sentinel, Link<StatefulRedisSentinelConnection<byte[], byte[]>> link) {
		return link
			.call((connection) -> connection.async()
				.getMasterAddrByName(Request.bytes(this.name))
				.thenApply(Optional::ofNullable))
			.thenApply((address) -> {
				if (address.orElse(null) instanceof InetSocketAddress master) {
					return new Sighting(new Node(master.getHostString(), master.getPort()), sentinel);
				}
				throw new StoreException(Kind.UNREACHABLE, "Sentinel knows no master named " + Names.quote(this.name),
						null);
			});
	}

	private void accept(Sighting sighting) {
		boolean first;
		synchronized (this) {
			first = this.last == null;
			this.last = sighting;
		}
		this.onChange.run();
		if (first) {
			poll();
		}
	}

	// It keeps to one Sentinel while that answers, as they hear of a failover at
	// different times.
	private void poll() {
		if (!this.closed) {
			this.dialer.after(POLL, () -> look(List.of(Objects.requireNonNull(this.last).witness())))
				.exceptionallyCompose((failure) -> refresh())
				.whenComplete((looked, failure) -> poll());
		}
	}

	@Override
	public void close() {
		this.closed = true;
		this.links.close();
	}

	private record Sighting(Node master, Node witness) {
	}

}
