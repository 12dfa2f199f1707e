package io.chicory.internal.store.redis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Futures;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptArguments;
import io.chicory.internal.store.redis.script.ScriptReply;
import io.chicory.internal.support.ThrottledLog;

/**
 * How results get from the script that ends a task to the backend. Where the backend is
 * in the same database, that script stores them. Otherwise it leaves them in the queue's
 * outcomes hash, and they are copied over and then removed; whatever a crash or an outage
 * leaves there, any worker copies later.
 */
final class ResultForwarder {

	private static final byte[] NONE = new byte[0];

	// Enough of a result to hold its stamp.
	private static final int HEAD = 64;

	// A copy is held in memory until the backend answers, and a frozen one takes a whole
	// timeout to fail. Past this, results wait in the broker for a later round.
	private static final long MAX_BYTES_IN_FLIGHT = 16 << 20;

	private static final int REQUEST_BYTES = 1024;

	private static final String KEPT = "Results are kept in the broker until the backend takes them. ";

	private final AtomicLong bytesInFlight = new AtomicLong();

	private final ThrottledLog log = new ThrottledLog(ResultForwarder.class);

	private final RedisServer server;

	private final ResultBackend backend;

	private final @Nullable RedisResultBackend colocated;

	ResultForwarder(RedisServer server, ResultBackend backend) {
		this.server = server;
		this.backend = backend;
		this.colocated = (backend instanceof RedisResultBackend redis && redis.isOn(server) && !server.isCluster())
				? redis : null;
	}

	/** Tells whether the queue's scripts can reach results. */
	boolean isColocated() {
		return this.colocated != null;
	}

	/** Tells whether results are kept where the queue's scripts cannot reach them. */
	boolean isRemote() {
		return this.colocated == null && this.backend.isEnabled();
	}

	/** Adds the arguments of {@code fragments/results.lua}. */
	ScriptArguments addSettings(ScriptArguments request) {
		return (this.colocated != null)
				? request.add(this.colocated.resultTtl().toMillis()).add(this.colocated.resultChannels())
				: request.add("").add("");
	}

	ScriptArguments addKey(ScriptArguments request, String id) {
		return (this.colocated != null) ? request.key(this.colocated.resultKey(id)) : request;
	}

	ScriptArguments addResult(ScriptArguments request, String id, byte @Nullable [] result) {
		return (result != null && this.backend.isEnabled()) ? addKey(request, id).add(result) : request.add(NONE);
	}

	/** Frees an id of its result, unless a script will see to that. */
	CompletableFuture<Void> releaseId(String id) {
		return isRemote() ? this.backend.releaseId(id, Double.MAX_VALUE) : Futures.done();
	}

	/** Copies stamped results to the backend, and tells whether that worked. */
	CompletableFuture<Boolean> forward(QueueKeys keys, Map<String, byte[]> results) {
		if (results.isEmpty()) {
			return CompletableFuture.completedFuture(true);
		}
		if (this.bytesInFlight.get() > MAX_BYTES_IN_FLIGHT) {
			this.log.warn(KEPT + "It is slow to answer");
			return CompletableFuture.completedFuture(false);
		}
		long bytes = results.values().stream().mapToLong((result) -> (long) result.length + REQUEST_BYTES).sum();
		this.bytesInFlight.addAndGet(bytes);
		return Futures.call(() -> write(keys, results)).handle((reply, failure) -> {
			this.bytesInFlight.addAndGet(-bytes);
			if (failure != null) {
				this.log.warn(KEPT + Futures.unwrap(failure).getMessage());
			}
			return failure == null;
		});
	}

	private CompletableFuture<ScriptReply> write(QueueKeys keys, Map<String, byte[]> results) {
		ScriptArguments confirmation = keys.request();
		List<CompletableFuture<Void>> writes = new ArrayList<>();
		results.forEach((id, result) -> {
			writes.add(this.backend.putResult(id, result));
			confirmation.add(id).add(Arrays.copyOf(result, Math.min(result.length, HEAD)));
		});
		return Futures.all(writes).thenCompose((written) -> this.server.run(LuaScript.CONFIRM_OUTCOMES, confirmation));
	}

	/** Copies what earlier attempts left, a few pages at most. */
	CompletableFuture<Void> forwardPending(QueueKeys keys, int pages) {
		if (pages == 0 || !this.backend.isEnabled()) {
			return Futures.done();
		}
		return this.server.run(LuaScript.SAMPLE, keys.request().add("outcomes"))
			.thenCompose((reply) -> forward(keys, reply.pairs())
				.thenCompose((copied) -> forwardPending(keys, (copied && reply.size() > 0) ? pages - 1 : 0)));
	}

}
