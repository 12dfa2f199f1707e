package io.chicory.internal.store.memory;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.WorkerInfo;
import io.chicory.internal.message.ResultHeader;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.ResultBackend;

/**
 * Stores task results and worker heartbeats in this JVM's memory, each until it expires.
 * This is the {@link ResultBackend} for tests and for trying Chicory without Redis.
 */
public final class MemoryResultBackend implements ResultBackend {

	private final Clock clock;

	private final Duration resultTtl;

	// All results have the same TTL, so insertion order is also the order of expiry.
	private final Map<String, Expiring<byte[]>> results = new LinkedHashMap<>();

	private final Map<String, Expiring<WorkerInfo>> heartbeats = new HashMap<>();

	private final Map<String, Consumer<byte @Nullable []>> watchers = new ConcurrentHashMap<>();

	public MemoryResultBackend(Clock clock, Duration resultTtl) {
		this.clock = clock;
		this.resultTtl = resultTtl;
	}

	@Override
	public CompletableFuture<Void> putResult(String id, byte[] result) {
		synchronized (this) {
			if (ResultHeader.finishedAt(result) > stored(id).map(ResultHeader::finishedAt).orElse(-1.0)) {
				this.results.remove(id);
				this.results.put(id, new Expiring<>(result, this.clock.instant().plus(this.resultTtl)));
			}
		}
		Consumer<byte @Nullable []> watcher = this.watchers.get(id);
		if (watcher != null) {
			watcher.accept(null);
		}
		return Futures.done();
	}

	@Override
	public synchronized CompletableFuture<Optional<byte[]>> getResult(String id) {
		return CompletableFuture.completedFuture(stored(id));
	}

	@Override
	public synchronized CompletableFuture<Void> releaseId(String id, double finishedBy) {
		stored(id).filter((result) -> !ResultHeader.keepsId(result) && ResultHeader.finishedAt(result) <= finishedBy)
			.ifPresent((result) -> this.results.remove(id));
		return Futures.done();
	}

	private Optional<byte[]> stored(String id) {
		Iterator<Expiring<byte[]>> oldest = this.results.values().iterator();
		while (oldest.hasNext() && hasExpired(oldest.next())) {
			oldest.remove();
		}
		return Optional.ofNullable(this.results.get(id)).map(Expiring::value);
	}

	@Override
	public void watch(String id, Consumer<byte @Nullable []> watcher) {
		this.watchers.put(id, watcher);
		watcher.accept(null);
	}

	@Override
	public void unwatch(String id) {
		this.watchers.remove(id);
	}

	@Override
	public synchronized CompletableFuture<Void> putHeartbeat(WorkerInfo worker, Duration ttl) {
		this.heartbeats.put(worker.workerId(), new Expiring<>(worker, this.clock.instant().plus(ttl)));
		return Futures.done();
	}

	@Override
	public synchronized CompletableFuture<List<WorkerInfo>> heartbeats() {
		return CompletableFuture.completedFuture(
				this.heartbeats.values().stream().filter((beat) -> !hasExpired(beat)).map(Expiring::value).toList());
	}

	@Override
	public synchronized CompletableFuture<Long> removeStaleWorkers() {
		long before = this.heartbeats.size();
		this.heartbeats.values().removeIf(this::hasExpired);
		return CompletableFuture.completedFuture(before - this.heartbeats.size());
	}

	@Override
	public synchronized CompletableFuture<Void> removeWorker(String id) {
		this.heartbeats.remove(id);
		return Futures.done();
	}

	@Override
	public CompletableFuture<Void> ping() {
		return Futures.done();
	}

	synchronized void clear() {
		this.results.clear();
	}

	private boolean hasExpired(Expiring<?> entry) {
		return !entry.expiresAt().isAfter(this.clock.instant());
	}

	/** Pairs a value with the time at which it expires. */
	private record Expiring<T>(T value, Instant expiresAt) {
	}

}
