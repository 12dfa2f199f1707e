package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;

import io.lettuce.core.SetArgs;
import org.jspecify.annotations.Nullable;

import io.chicory.admin.WorkerInfo;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptArguments;
import io.chicory.internal.support.Utf8;

/**
 * Results and heartbeats as Redis strings that expire.
 */
public final class RedisResultBackend implements ResultBackend {

	// The set of workers outlives each heartbeat, and goes after the last.
	private static final Duration WORKERS_TTL = Duration.ofDays(1);

	private final RedisServer server;

	private final String keyPrefix;

	private final Duration resultTtl;

	private final String resultChannels;

	private final byte[] workersKey;

	private final Map<String, Consumer<byte[]>> watchers = new ConcurrentHashMap<>();

	public RedisResultBackend(RedisServer server, String keyPrefix, Duration resultTtl) {
		this.server = server;
		this.keyPrefix = keyPrefix;
		this.resultTtl = resultTtl;
		this.resultChannels = server.channelPrefix(keyPrefix, "results");
		this.workersKey = Utf8.bytes(keyPrefix + ":workers");
	}

	@Override
	public CompletableFuture<Void> putResult(String id, byte[] result) {
		ScriptArguments request = new ScriptArguments().key(resultKey(id))
			.add(result)
			.add(this.resultTtl.toMillis())
			.add(this.resultChannels + id);
		return CompletableFuture.allOf(this.server.run(LuaScript.PUT_RESULT, request));
	}

	@Override
	public CompletableFuture<Optional<byte[]>> getResult(String id) {
		return get(resultKey(id));
	}

	private CompletableFuture<Optional<byte[]>> get(byte[] key) {
		return this.server.call(key, (commands) -> commands.get(key).thenApply(Optional::ofNullable));
	}

	@Override
	public CompletableFuture<Void> releaseId(String id, double finishedBy) {
		return CompletableFuture.allOf(this.server.run(LuaScript.RELEASE_ID,
				new ScriptArguments().key(resultKey(id)).add(Double.toString(finishedBy))));
	}

	@Override
	public void watch(String id, Consumer<byte @Nullable []> watcher) {
		Consumer<byte[]> listener = (message) -> watcher.accept((message.length > 0) ? message : null);
		this.watchers.put(id, listener);
		this.server.subscriptions().add(this.resultChannels + id, listener).thenRun(() -> watcher.accept(null));
	}

	@Override
	public void unwatch(String id) {
		Consumer<byte[]> listener = this.watchers.remove(id);
		if (listener != null) {
			this.server.subscriptions().remove(this.resultChannels + id, listener);
		}
	}

	@Override
	public CompletableFuture<Void> putHeartbeat(WorkerInfo worker, Duration ttl) {
		byte[] id = Utf8.bytes(worker.workerId());
		byte[] key = heartbeatKey(id);
		return CompletableFuture.allOf(this.server
			.call(key, (commands) -> commands.set(key, HeartbeatJson.write(worker), SetArgs.Builder.px(ttl)))
			.thenCompose((stored) -> this.server.call(this.workersKey, (commands) -> commands.sadd(this.workersKey, id)
				.thenCompose((added) -> commands.pexpire(this.workersKey, WORKERS_TTL.plus(ttl))))));
	}

	@Override
	public CompletableFuture<List<WorkerInfo>> heartbeats() {
		return forEachWorker((id) -> get(heartbeatKey(id)).thenApply((json) -> json.flatMap(HeartbeatJson::read)))
			.thenApply((found) -> found.stream().flatMap(Optional::stream).toList());
	}

	@Override
	public CompletableFuture<Long> removeStaleWorkers() {
		// A worker that comes back between the two commands adds itself again at its next
		// heartbeat.
		return this
			.forEachWorker((id) -> get(heartbeatKey(id))
				.thenCompose((json) -> json.isEmpty() ? unlist(id) : CompletableFuture.completedFuture(0L)))
			.thenApply((removed) -> removed.stream().mapToLong(Long::longValue).sum());
	}

	@Override
	public CompletableFuture<Void> removeWorker(String worker) {
		byte[] id = Utf8.bytes(worker);
		byte[] key = heartbeatKey(id);
		return CompletableFuture
			.allOf(this.server.call(key, (commands) -> commands.del(key)).thenCompose((deleted) -> unlist(id)));
	}

	private CompletableFuture<Long> unlist(byte[] worker) {
		return this.server.call(this.workersKey, (commands) -> commands.srem(this.workersKey, worker));
	}

	private <T> CompletableFuture<List<T>> forEachWorker(Function<byte[], CompletableFuture<T>> request) {
		return this.server.call(this.workersKey, (commands) -> commands.smembers(this.workersKey))
			.thenCompose((ids) -> Futures.all(ids.stream().map(request).toList()));
	}

	@Override
	public CompletableFuture<Void> ping() {
		return CompletableFuture
			.allOf(this.server.call(this.workersKey, (commands) -> commands.exists(this.workersKey)));
	}

	boolean isOn(RedisServer other) {
		return this.server.equals(other);
	}

	Duration resultTtl() {
		return this.resultTtl;
	}

	String resultChannels() {
		return this.resultChannels;
	}

	byte[] resultKey(String id) {
		return Utf8.bytes(this.keyPrefix + ":result:" + id);
	}

	private byte[] heartbeatKey(byte[] worker) {
		return Utf8.bytes(this.keyPrefix + ":heartbeat:" + Utf8.text(worker));
	}

}
