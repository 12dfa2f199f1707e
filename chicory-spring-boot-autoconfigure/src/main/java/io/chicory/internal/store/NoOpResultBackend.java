package io.chicory.internal.store;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.WorkerInfo;

/**
 * Discards all results and heartbeats. This is the result backend for {@code
 * chicory.backend.type=none}.
 */
public final class NoOpResultBackend implements ResultBackend {

	@Override
	public boolean isEnabled() {
		return false;
	}

	@Override
	public CompletableFuture<Void> putResult(String id, byte[] result) {
		return Futures.done();
	}

	@Override
	public CompletableFuture<Optional<byte[]>> getResult(String id) {
		return CompletableFuture.completedFuture(Optional.empty());
	}

	@Override
	public CompletableFuture<Void> releaseId(String id, double finishedBy) {
		return Futures.done();
	}

	@Override
	public void watch(String id, Consumer<byte @Nullable []> watcher) {
		watcher.accept(null);
	}

	@Override
	public void unwatch(String id) {
	}

	@Override
	public CompletableFuture<Void> putHeartbeat(WorkerInfo worker, Duration ttl) {
		return Futures.done();
	}

	@Override
	public CompletableFuture<List<WorkerInfo>> heartbeats() {
		return CompletableFuture.completedFuture(List.of());
	}

	@Override
	public CompletableFuture<Long> removeStaleWorkers() {
		return CompletableFuture.completedFuture(0L);
	}

	@Override
	public CompletableFuture<Void> removeWorker(String id) {
		return Futures.done();
	}

	@Override
	public CompletableFuture<Void> ping() {
		return Futures.done();
	}

}
