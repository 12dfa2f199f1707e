package io.chicory.internal.store;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.WorkerInfo;
import io.chicory.internal.message.ResultHeader;

/**
 * Holds results and heartbeats, each until it expires.
 */
public interface ResultBackend {

	/** Tells whether anything is kept at all. */
	default boolean isEnabled() {
		return true;
	}

	/**
	 * Stores a {@linkplain ResultHeader stamped} result, unless one with the same or a
	 * later stamp is there, and tells the id's watchers.
	 */
	CompletableFuture<Void> putResult(String id, byte[] result);

	CompletableFuture<Optional<byte[]>> getResult(String id);

	/**
	 * Deletes a result, unless it {@linkplain ResultHeader#keepsId keeps its id}.
	 * @param finishedBy the latest {@linkplain ResultHeader#finishedAt stamp} that it may
	 * have
	 */
	CompletableFuture<Void> releaseId(String id, double finishedBy);

	/**
	 * Watches for a result. An id has at most one watcher at a time. The watcher is told
	 * once the watch is in place or has failed to be, and then whenever a result may have
	 * been stored. Notices can be lost, so it should also look from time to time.
	 * @param watcher gets the result, or {@code null} if it should ask the broker
	 */
	void watch(String id, Consumer<byte @Nullable []> watcher);

	void unwatch(String id);

	CompletableFuture<Void> putHeartbeat(WorkerInfo worker, Duration ttl);

	/** Lists the heartbeats that have not expired. */
	CompletableFuture<List<WorkerInfo>> heartbeats();

	/** Forgets the workers whose heartbeat has expired, and counts them. */
	CompletableFuture<Long> removeStaleWorkers();

	/**
	 * Forgets a worker, until its next heartbeat.
	 */
	CompletableFuture<Void> removeWorker(String id);

	/** Completes once the backend has answered. */
	CompletableFuture<Void> ping();

}
