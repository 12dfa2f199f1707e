package io.chicory.internal.store.redis;

import java.util.concurrent.CompletableFuture;

import io.chicory.internal.store.Futures;
import io.chicory.internal.store.StoreException;

/** Knows which master has a key. */
interface Topology {

	/** Finds a key's master. The answer fails with a {@link StoreException}. */
	CompletableFuture<Node> masterOf(byte[] key);

	/** Tells whether a node was a master at the last look. */
	boolean isMaster(Node node);

	/** Looks again, as a request has failed. */
	CompletableFuture<Void> refresh();

	void close();

	/** One server, at whatever address the endpoint has. */
	final class Standalone implements Topology {

		static final Node ONLY = new Node("", 0);

		@Override
		public CompletableFuture<Node> masterOf(byte[] key) {
			return CompletableFuture.completedFuture(ONLY);
		}

		@Override
		public boolean isMaster(Node node) {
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
