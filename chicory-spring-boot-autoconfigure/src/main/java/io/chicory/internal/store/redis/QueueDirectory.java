package io.chicory.internal.store.redis;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

import io.chicory.internal.store.Futures;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.StoreException.Reason;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.support.Names;
import io.chicory.internal.support.Utf8;

/**
 * The set of queues in use, so that they can be listed without scanning keys.
 */
final class QueueDirectory {

	// Often enough that the set soon mends if Redis forgets it.
	private static final long REFRESH_INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(10);

	private static final long CLUSTER_TIMEOUT_MILLIS = 500;

	private final RedisServer server;

	private final byte[] key;

	private final Map<String, Long> addedAt = new ConcurrentHashMap<>();

	private volatile Set<String> known = Set.of();

	QueueDirectory(RedisServer server, String keyPrefix) {
		this.server = server;
		this.key = Utf8.bytes(keyPrefix + ":queues");
	}

	/** Adds a queue. A refusal, as at maxmemory, is left for the next attempt. */
	CompletableFuture<Void> add(String queue) {
		long now = System.nanoTime();
		Long last = this.addedAt.get(queue);
		if (last != null && now - last < REFRESH_INTERVAL_NANOS) {
			return Futures.done();
		}
		CompletableFuture<Set<String>> listed = this.server
			.call(this.key, (commands) -> commands.sadd(this.key, Utf8.bytes(queue)))
			.thenCompose((count) -> list());
		if (this.server.isCluster()) {
			// The set may be on a node that is down, which must not stop the queues on
			// the others.
			return Futures.ignoreFailure(listed.copy().orTimeout(CLUSTER_TIMEOUT_MILLIS, TimeUnit.MILLISECONDS))
				.thenRun(() -> this.addedAt.put(queue, now));
		}
		return listed.handle((added, failure) -> {
			if (failure == null) {
				this.addedAt.put(queue, now);
			}
			else if (!StoreException.hasReason(Reason.REFUSED, failure)) {
				throw StoreException.notSent(failure);
			}
			return null;
		});
	}

	/**
	 * Names the other queues, as of the last look.
	 */
	List<String> othersThan(String queue) {
		return Stream.concat(this.known.stream(), this.addedAt.keySet().stream())
			.filter((name) -> !name.equals(queue))
			.distinct()
			.toList();
	}

	CompletableFuture<Set<String>> list() {
		return this.server.call(this.key, (commands) -> commands.smembers(this.key)).thenApply((members) -> {
			Set<String> queues = new TreeSet<>(this.addedAt.keySet());
			members.stream().map(Utf8::text).filter(Names::isQueueName).forEach(queues::add);
			this.known = queues;
			return queues;
		});
	}

}
