package io.chicory.internal.store.redis.connection;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

import io.chicory.internal.store.SingleFlight;

/**
 * Coalesces requests to reload the Redis Cluster or Sentinel topology. Callers share the
 * refresh that is in flight, and refreshes start at least 100 ms apart, so a burst of
 * failed commands does not flood the nodes.
 */
final class TopologyRefresher {

	private static final long MIN_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

	private final Supplier<CompletableFuture<Void>> loader;

	private final NodeConnector connector;

	private final SingleFlight refreshes = new SingleFlight(this::refresh);

	private volatile long nextRefreshAt = System.nanoTime();

	TopologyRefresher(Supplier<CompletableFuture<Void>> loader, NodeConnector connector) {
		this.loader = loader;
		this.connector = connector;
	}

	CompletableFuture<Void> requestRefresh() {
		return this.refreshes.joinOrStart();
	}

	private CompletableFuture<Void> refresh() {
		long now = System.nanoTime();
		long delay = Math.max(0, this.nextRefreshAt - now);
		this.nextRefreshAt = now + delay + MIN_INTERVAL_NANOS;
		return this.connector.runAfter(Duration.ofNanos(delay), this.loader);
	}

}
