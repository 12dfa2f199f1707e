package io.chicory.internal.store.redis.connection;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;

import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.cluster.SlotHash;
import io.lettuce.core.cluster.models.partitions.ClusterPartitionParser;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode.NodeFlag;
import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.StoreException.Reason;

/**
 * Finds the Redis Cluster master that serves a key, from a cached map of hash slots that
 * is loaded with {@code CLUSTER NODES}.
 * <p>
 * Lettuce's own Cluster routing is not used, for two reasons: its refresh waits for every
 * node, even a frozen node, and it resends commands that may already have run.
 */
final class ClusterTopology implements Topology {

	// A refresh queries this many random nodes at once, so one or two dead nodes do not
	// delay it. If they all fail, it queries every node.
	private static final int NODES_QUERIED_FIRST = 3;

	private final Set<NodeAddress> seeds;

	private final NodeConnections<StatefulRedisConnection<byte[], byte[]>> connections;

	private final TopologyRefresher refresher;

	private final Runnable onChange;

	private volatile SlotMap slotMap = new SlotMap(new NodeAddress[SlotHash.SLOT_COUNT], Set.of(), Set.of());

	ClusterTopology(List<RedisURI> seeds, NodeConnector connector, Runnable onChange) {
		this.seeds = seeds.stream().map(NodeAddress::of).collect(Collectors.toSet());
		this.connections = new NodeConnections<>(connector::newConnection);
		this.refresher = new TopologyRefresher(this::loadSlotMap, connector);
		this.onChange = onChange;
	}

	@Override
	public CompletableFuture<NodeAddress> masterOf(byte[] key) {
		int slot = SlotHash.getSlot(key);
		NodeAddress known = this.slotMap.owners()[slot];
		return (known != null) ? CompletableFuture.completedFuture(known) : refresh().thenApply((refreshed) -> {
			NodeAddress found = this.slotMap.owners()[slot];
			if (found == null) {
				throw new StoreException(Reason.UNREACHABLE, "No node of the Redis Cluster serves slot " + slot, null);
			}
			return found;
		});
	}

	@Override
	public boolean isMaster(NodeAddress node) {
		return this.slotMap.masters().contains(node);
	}

	@Override
	public CompletableFuture<Void> refresh() {
		return this.refresher.requestRefresh();
	}

	private CompletableFuture<Void> loadSlotMap() {
		List<NodeAddress> known = new ArrayList<>(this.slotMap.nodes());
		Collections.shuffle(known);
		Set<NodeAddress> all = new HashSet<>(this.seeds);
		all.addAll(known);
		CompletableFuture<SlotMap> loaded = (known.size() <= NODES_QUERIED_FIRST)
				? this.connections.firstReply(all, this::querySlotMap)
				: this.connections.firstReply(known.subList(0, NODES_QUERIED_FIRST), this::querySlotMap)
					.exceptionallyCompose((failure) -> this.connections.firstReply(all, this::querySlotMap));
		return loaded.thenAccept((fresh) -> {
			this.slotMap = fresh;
			this.connections.retainOnly((node) -> fresh.nodes().contains(node) || this.seeds.contains(node));
			this.onChange.run();
		});
	}

	private CompletableFuture<SlotMap> querySlotMap(NodeAddress source,
			ManagedConnection<StatefulRedisConnection<byte[], byte[]>> managed) {
		return managed.call((connection) -> connection.async().clusterNodes())
			.thenApply((text) -> SlotMap.parse(text, source));
	}

	@Override
	public void close() {
		this.connections.close();
	}

	/**
	 * Holds the layout of the Cluster, as one node reported it.
	 *
	 * @param owners the master of each hash slot, or {@code null} for an unserved slot
	 * @param masters the nodes that serve at least one hash slot
	 * @param nodes all nodes, including replicas
	 */
	private record SlotMap(@Nullable NodeAddress[] owners, Set<NodeAddress> masters, Set<NodeAddress> nodes) {

		static SlotMap parse(String text, NodeAddress source) {
			SlotMap slotMap = new SlotMap(new NodeAddress[SlotHash.SLOT_COUNT], new HashSet<>(), new HashSet<>());
			for (RedisClusterNode member : ClusterPartitionParser.parse(text)) {
				// A node that has not met another node does not know its own address.
				if (member.getUri() != null || member.is(NodeFlag.MYSELF)) {
					NodeAddress node = (member.getUri() != null) ? NodeAddress.of(member.getUri()) : source;
					slotMap.nodes.add(node);
					member.forEachSlot((slot) -> slotMap.owners[slot] = node);
					if (!member.hasNoSlots()) {
						slotMap.masters.add(node);
					}
				}
			}
			if (slotMap.masters.isEmpty()) {
				throw new StoreException(Reason.UNREACHABLE, "No node of the Redis Cluster serves any slot", null);
			}
			return slotMap;
		}

	}

}
