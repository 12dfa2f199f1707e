package io.chicory.internal.store.redis.connection;

import java.util.concurrent.CompletableFuture;

import io.chicory.internal.store.Futures;
import io.chicory.internal.store.StoreException;

/**
 * Finds the Redis master that serves a key. There is an implementation for each kind of
 * deployment: a standalone server, Sentinel and Cluster.
 */
interface Topology {

	/** Finds the master of a key. The future fails with a {@link StoreException}. */
	CompletableFuture<NodeAddress> masterOf(byte[] key);

	/** Tells whether a node was a master at the last refresh. */
	boolean isMaster(NodeAddress node);

	/** Reloads the topology, because a failed request suggests that it has changed. */
	CompletableFuture<Void> refresh();

	void close();

	/** Routes every key to the single server that the endpoint names. */
	final class Standalone implements Topology {

		/** A placeholder that stands for the endpoint's own address. */
		static final NodeAddress NODE = new NodeAddress("", 0);

		@Override
		public CompletableFuture<NodeAddress> masterOf(byte[] key) {
			return CompletableFuture.completedFuture(NODE);
		}

		@Override
		public boolean isMaster(NodeAddress node) {
			return true;
		}

		@Override
		public CompletableFuture<Void> refresh() {
			return Futures.done();
		}

		@Override
		public void close() {
			// A standalone topology has no connections of its own.
		}

	}

}
