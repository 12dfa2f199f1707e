package io.chicory.internal.store.redis;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

import io.lettuce.core.RedisURI;
import io.lettuce.core.sentinel.api.StatefulRedisSentinelConnection;
import io.lettuce.core.sentinel.api.async.RedisSentinelAsyncCommands;
import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.StoreException.Kind;
import io.chicory.internal.support.Names;

/**
 * The master that the Sentinels name. Each is asked every second, because a master that
 * has been replaced goes on taking writes for about ten, and then throws them away. One
 * that is cut off from the others goes on naming the old master, so the highest epoch
 * decides, as it does among them.
 */
final class SentinelTopology implements Topology {

	private static final Duration POLL = Duration.ofSeconds(1);

	private final String name;

	private final List<Node> sentinels;

	private final Dialer dialer;

	private final Links<StatefulRedisSentinelConnection<byte[], byte[]>> links;

	private final Lookout lookout;

	private final Runnable onChange;

	// What each Sentinel that answers said last, with the latest to change its answer at
	// the end.
	private final Map<Node, Sighting> sightings = new LinkedHashMap<>();

	private volatile @Nullable Node master;

	private volatile boolean closed;

	SentinelTopology(RedisURI uri, Dialer dialer, Runnable onChange) {
		Map<Node, RedisURI> uris = new LinkedHashMap<>();
		uri.getSentinels().forEach((sentinel) -> uris.put(Node.of(sentinel), sentinel));
		this.name = uri.getSentinelMasterId();
		this.sentinels = List.copyOf(uris.keySet());
		this.dialer = dialer;
		this.links = new Links<>((node) -> dialer.sentinelLink(Objects.requireNonNull(uris.get(node))));
		this.lookout = new Lookout(() -> this.links.first(this.sentinels, this::ask), dialer);
		this.onChange = onChange;
	}

	@Override
	public CompletableFuture<Node> masterOf(byte[] key) {
		Node known = this.master;
		return (known != null) ? CompletableFuture.completedFuture(known)
				: refresh().thenCompose((looked) -> masterOf(key));
	}

	@Override
	public boolean isMaster(Node node) {
		return node.equals(this.master);
	}

	@Override
	public CompletableFuture<Void> refresh() {
		return this.lookout.request();
	}

	private CompletableFuture<Void> ask(Node sentinel, Link<StatefulRedisSentinelConnection<byte[], byte[]>> link) {
		return link.call((connection) -> read(connection.async()))
			.thenAccept((sighting) -> accept(sentinel,
					sighting.orElseThrow(() -> new StoreException(Kind.UNREACHABLE,
							"Sentinel knows no master named " + Names.quote(this.name), null))))
			.whenComplete((accepted, failure) -> {
				if (failure != null) {
					forget(sentinel);
				}
			});
	}

	// SENTINEL MASTER has the old address until a failover is over, so it gives only the
	// epoch. That is asked first, so the address is never the older of the two.
	private CompletionStage<Optional<Sighting>> read(RedisSentinelAsyncCommands<byte[], byte[]> commands) {
		byte[] key = Request.bytes(this.name);
		// A user who may not ask for the epoch still follows whoever has news.
		CompletionStage<Long> epoch = commands.master(key)
			.thenApply(SentinelTopology::epochOf)
			.exceptionally((refused) -> 0L);
		return commands.getMasterAddrByName(key)
			.thenCombine(epoch,
					(address, number) -> (address instanceof InetSocketAddress found)
							? Optional.of(new Sighting(new Node(found.getHostString(), found.getPort()), number))
							: Optional.empty());
	}

	private static long epochOf(Map<byte[], byte[]> fields) {
		return fields.entrySet()
			.stream()
			.filter((field) -> Reply.text(field.getKey()).equals("config-epoch"))
			.mapToLong((field) -> Long.parseLong(Reply.text(field.getValue())))
			.findFirst()
			.orElse(0);
	}

	private void accept(Node sentinel, Sighting sighting) {
		boolean first;
		synchronized (this) {
			first = this.master == null;
			if (!sighting.equals(this.sightings.get(sentinel))) {
				this.sightings.remove(sentinel);
				this.sightings.put(sentinel, sighting);
			}
			this.master = this.sightings.values()
				.stream()
				.reduce((earlier, later) -> (later.epoch() >= earlier.epoch()) ? later : earlier)
				.orElseThrow()
				.master();
		}
		this.onChange.run();
		if (first) {
			this.sentinels.forEach(this::poll);
		}
	}

	// Or a Sentinel that has died would outrank those that were set up anew.
	private synchronized void forget(Node sentinel) {
		this.sightings.remove(sentinel);
	}

	private void poll(Node sentinel) {
		if (!this.closed) {
			this.dialer.after(POLL, () -> ask(sentinel, this.links.to(sentinel)))
				.whenComplete((asked, failure) -> poll(sentinel));
		}
	}

	@Override
	public void close() {
		this.closed = true;
		this.links.close();
	}

	private record Sighting(Node master, long epoch) {
	}

}
