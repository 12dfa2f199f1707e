package io.chicory.internal.store.redis;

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
import io.chicory.internal.store.StoreException.Kind;

/**
 * A Cluster's masters, by slot. Lettuce's own routing does not suit: its refresh waits
 * for every node, even a frozen one, and it resends commands unasked.
 */
final class ClusterTopology implements Topology {

	// Enough that one or two dead nodes do not delay the answer.
	private static final int WITNESSES = 3;

	private final Set<Node> seeds;

	private final Links<StatefulRedisConnection<byte[], byte[]>> links;

	private final Lookout lookout;

	private final Runnable onChange;

	private volatile View view = new View(new Node[SlotHash.SLOT_COUNT], Set.of(), Set.of());

	ClusterTopology(List<RedisURI> seeds, Dialer dialer, Runnable onChange) {
		this.seeds = seeds.stream().map(Node::of).collect(Collectors.toSet());
		this.links = new Links<>(dialer::link);
		this.lookout = new Lookout(this::look, dialer);
		this.onChange = onChange;
	}

	@Override
	public CompletableFuture<Node> masterOf(byte[] key) {
		int slot = SlotHash.getSlot(key);
		Node known = this.view.owners()[slot];
		return (known != null) ? CompletableFuture.completedFuture(known) : refresh().thenApply((looked) -> {
			Node found = this.view.owners()[slot];
			if (found == null) {
				throw new StoreException(Kind.UNREACHABLE, "No node of the Redis Cluster serves slot " + slot, null);
			}
			return found;
		});
	}

	@Override
	public boolean isMaster(Node node) {
		return this.view.masters().contains(node);
	}

	@Override
	public CompletableFuture<Void> refresh() {
		return this.lookout.request();
	}

	private CompletableFuture<Void> look() {
		List<Node> some = new ArrayList<>(this.view.nodes());
		Collections.shuffle(some);
		Set<Node> all = new HashSet<>(this.seeds);
		all.addAll(some);
		CompletableFuture<View> seen = (some.size() <= WITNESSES) ? this.links.first(all, this::ask)
				: this.links.first(some.subList(0, WITNESSES), this::ask)
					.exceptionallyCompose((failure) -> this.links.first(all, this::ask));
		return seen.thenAccept((fresh) -> {
			this.view = fresh;
			this.links.keep((node) -> fresh.nodes().contains(node) || this.seeds.contains(node));
			this.onChange.run();
		});
	}

	private CompletableFuture<View> ask(Node witness, Link<StatefulRedisConnection<byte[], byte[]>> link) {
		return link.call((connection) -> connection.async().clusterNodes())
			.thenApply((text) -> View.parse(text, witness));
	}

	@Override
	public void close() {
		this.links.close();
	}

	private record View(@Nullable Node[] owners, Set<Node> masters, Set<Node> nodes) {

		static View parse(String text, Node witness) {
			View view = new View(new Node[SlotHash.SLOT_COUNT], new HashSet<>(), new HashSet<>());
			for (RedisClusterNode member : ClusterPartitionParser.parse(text)) {
				// A node that has met no other does not know its own address.
				if (member.getUri() != null || member.is(NodeFlag.MYSELF)) {
					Node node = (member.getUri() != null) ? Node.of(member.getUri()) : witness;
					view.nodes.add(node);
					member.forEachSlot((slot) -> view.owners[slot] = node);
					if (!member.hasNoSlots()) {
						view.masters.add(node);
					}
				}
			}
			if (view.masters.isEmpty()) {
				throw new StoreException(Kind.UNREACHABLE, "No node of the Redis Cluster serves any slot", null);
			}
			return view;
		}

	}

}
