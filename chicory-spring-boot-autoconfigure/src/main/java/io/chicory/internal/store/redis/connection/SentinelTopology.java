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
 * Finds the current Redis master by polling each Redis Sentinel once a second.
 * <p>
 * Waiting for an error would be too late: a master that has been replaced accepts writes
 * for about ten more seconds, and then discards them. A Sentinel that is cut off from the
 * others keeps naming the old master, so the report with the highest configuration epoch
 * wins, as it does among the Sentinels.
 */
final class SentinelTopology implements Topology {

	private static final Duration POLL_INTERVAL = Duration.ofSeconds(1);

	private final String masterName;

	private final List<NodeAddress> sentinels;

	private final NodeConnector connector;

	private final NodeConnections<StatefulRedisSentinelConnection<byte[], byte[]>> connections;

	private final TopologyRefresher refresher;

	private final Runnable onChange;

	// The last report of each reachable Sentinel. The report that changed most recently
	// is at the end, and wins a tie between epochs.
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

	// SENTINEL MASTER returns the old address until a failover is over, so only its epoch
	// is used. The epoch is requested before the address, so a new epoch is never paired
	// with an old address.
	private CompletionStage<Optional<MasterReport>> readReport(RedisSentinelAsyncCommands<byte[], byte[]> commands) {
		byte[] key = Utf8.bytes(this.masterName);
		// If the ACL denies SENTINEL MASTER, every epoch is 0, and the Sentinel whose
		// report changed last wins.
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

	// A dead Sentinel's report must go, or its epoch would outrank the reports of
	// Sentinels that were set up again from scratch.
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

	/**
	 * Holds the master's address and configuration epoch, as one Sentinel reported them.
	 */
	private record MasterReport(NodeAddress master, long epoch) {
	}

}
