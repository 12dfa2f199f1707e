package io.chicory.internal.store.redis.connection;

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
import io.chicory.internal.store.StoreException.Reason;
import io.chicory.internal.support.Names;
import io.chicory.internal.support.Utf8;

/**
 * The master that the Sentinels name. Each is asked every second, because a master that
 * has been replaced goes on taking writes for about ten, and then throws them away. One
 * that is cut off from the others goes on naming the old master, so the highest epoch
 * decides, as it does among them.
 */
final class SentinelTopology implements Topology {

	private static final Duration POLL_INTERVAL = Duration.ofSeconds(1);

	private final String masterName;

	private final List<NodeAddress> sentinels;

	private final NodeConnector connector;

	private final NodeConnections<StatefulRedisSentinelConnection<byte[], byte[]>> connections;

	private final TopologyRefresher refresher;

	private final Runnable onChange;

	// What each Sentinel that answers said last, with the latest to change its answer at
	// the end.
	private final Map<NodeAddress, MasterReport> reports = new LinkedHashMap<>();

	private volatile @Nullable NodeAddress master;

	private volatile boolean closed;

	SentinelTopology(RedisURI uri, NodeConnector connector, Runnable onChange) {
		Map<NodeAddress, RedisURI> uris = new LinkedHashMap<>();
		uri.getSentinels().forEach((sentinel) -> uris.put(NodeAddress.of(sentinel), sentinel));
		this.masterName = uri.getSentinelMasterId();
		this.sentinels = List.copyOf(uris.keySet());
		this.connector = connector;
		this.connections = new NodeConnections<>(
				(node) -> connector.newSentinelConnection(Objects.requireNonNull(uris.get(node))));
		this.refresher = new TopologyRefresher(() -> this.connections.firstReply(this.sentinels, this::query),
				connector);
		this.onChange = onChange;
	}

	@Override
	public CompletableFuture<NodeAddress> masterOf(byte[] key) {
		NodeAddress known = this.master;
		return (known != null) ? CompletableFuture.completedFuture(known)
				: refresh().thenCompose((refreshed) -> masterOf(key));
	}

	@Override
	public boolean isMaster(NodeAddress node) {
		return node.equals(this.master);
	}

	@Override
	public CompletableFuture<Void> refresh() {
		return this.refresher.requestRefresh();
	}

	private CompletableFuture<Void> query(NodeAddress sentinel,
			ManagedConnection<StatefulRedisSentinelConnection<byte[], byte[]>> managed) {
		return managed.call((connection) -> readReport(connection.async()))
			.thenAccept((report) -> applyReport(sentinel,
					report.orElseThrow(() -> new StoreException(Reason.UNREACHABLE,
							"Sentinel knows no master named " + Names.quote(this.masterName), null))))
			.whenComplete((accepted, failure) -> {
				if (failure != null) {
					removeReport(sentinel);
				}
			});
	}

	// SENTINEL MASTER has the old address until a failover is over, so it gives only the
	// epoch. That is asked first, so the address is never the older of the two.
	private CompletionStage<Optional<MasterReport>> readReport(RedisSentinelAsyncCommands<byte[], byte[]> commands) {
		byte[] key = Utf8.bytes(this.masterName);
		// A user who may not ask for the epoch still follows whoever has news.
		CompletionStage<Long> epoch = commands.master(key)
			.thenApply(SentinelTopology::epochOf)
			.exceptionally((refused) -> 0L);
		return commands.getMasterAddrByName(key)
			.thenCombine(epoch,
					(address, number) -> (address instanceof InetSocketAddress found)
							? Optional
								.of(new MasterReport(new NodeAddress(found.getHostString(), found.getPort()), number))
							: Optional.empty());
	}

	private static long epochOf(Map<byte[], byte[]> fields) {
		return fields.entrySet()
			.stream()
			.filter((field) -> Utf8.text(field.getKey()).equals("config-epoch"))
			.mapToLong((field) -> Long.parseLong(Utf8.text(field.getValue())))
			.findFirst()
			.orElse(0);
	}

	private void applyReport(NodeAddress sentinel, MasterReport report) {
		boolean first;
		synchronized (this) {
			first = this.master == null;
			if (!report.equals(this.reports.get(sentinel))) {
				this.reports.remove(sentinel);
				this.reports.put(sentinel, report);
			}
			this.master = this.reports.values()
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
	private synchronized void removeReport(NodeAddress sentinel) {
		this.reports.remove(sentinel);
	}

	private void poll(NodeAddress sentinel) {
		if (!this.closed) {
			this.connector.runAfter(POLL_INTERVAL, () -> query(sentinel, this.connections.get(sentinel)))
				.whenComplete((queried, failure) -> poll(sentinel));
		}
	}

	@Override
	public void close() {
		this.closed = true;
		this.connections.close();
	}

	private record MasterReport(NodeAddress master, long epoch) {
	}

}
