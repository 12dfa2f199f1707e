package io.chicory.internal.store.redis.connection;

import java.util.concurrent.CompletableFuture;

import io.chicory.internal.store.Futures;
import io.chicory.internal.store.StoreException;

/** Knows which master has a key. */
interface Topology {

	/** Finds a key's master. The answer fails with a {@link StoreException}. */
	CompletableFuture<NodeAddress> masterOf(byte[] key);

	/** Tells whether a node was a master at the last look. */
	boolean isMaster(NodeAddress node);

	/** Looks again, as a request has failed. */
	CompletableFuture<Void> refresh();

	void close();

	/** One server, at whatever address the endpoint has. */
	final class Standalone implements Topology {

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
			// It has no connections of its own.
		}

	}

}
