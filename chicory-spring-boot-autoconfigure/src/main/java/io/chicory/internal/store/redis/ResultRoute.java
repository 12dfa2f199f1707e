package io.chicory.internal.store.redis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Backend;
import io.chicory.internal.store.Futures;
import io.chicory.internal.support.ThrottledLog;

/**
 * How results get from the script that ends a task to the backend. Where the backend is
 * in the same database, that script stores them. Otherwise it leaves them in the queue's
 * outcomes hash, and they are copied over and then removed; whatever a crash or an outage
 * leaves there, any worker copies later.
 */
final class ResultRoute {

	private static final byte[] NONE = new byte[0];

	// Enough of a result to hold its stamp.
	private static final int HEAD = 64;

	// A copy is held in memory until the backend answers, and a frozen one takes a whole
	// timeout to fail. Past this, results wait in the broker for a later round.
	private static final long MOST_BYTES_UNDER_WAY = 16 << 20;

	private static final int REQUEST_BYTES = 1024;

	private static final String KEPT = "Results are kept in the broker until the backend takes them. ";

	private final AtomicLong bytesUnderWay = new AtomicLong();

	private final ThrottledLog log = new ThrottledLog(ResultRoute.class);

	private final RedisServer server;

	private final Backend backend;

	private final @Nullable RedisBackend here;

	ResultRoute(RedisServer server, Backend backend) {
		this.server = server;
		this.backend = backend;
		this.here = (backend instanceof RedisBackend redis && redis.isOn(server) && !server.isCluster()) ? redis : null;
	}

	/** Tells whether the queue's scripts can reach results. */
	boolean isHere() {
		return this.here != null;
	}

	/** Tells whether results are kept where the queue's scripts cannot reach them. */
	boolean isElsewhere() {
		return this.here == null && this.backend.isEnabled();
	}

	/** Adds the arguments of {@code fragments/results.lua}. */
	Request addSettings(Request request) {
		return (this.here != null) ? request.add(this.here.resultTtl().toMillis()).add(this.here.resultChannels())
				: request.add("").add("");
	}

	Request addKey(Request request, String id) {
		return (this.here != null) ? request.key(this.here.resultKey(id)) : request;
	}

	Request addResult(Request request, String id, byte @Nullable [] result) {
		return (result != null && this.backend.isEnabled()) ? addKey(request, id).add(result) : request.add(NONE);
	}

	/** Frees an id of its result, unless a script will see to that. */
	CompletableFuture<Void> releaseId(String id) {
		return isElsewhere() ? this.backend.releaseId(id, Double.MAX_VALUE) : Futures.done();
	}

	/** Copies stamped results to the backend, and tells whether that worked. */
	CompletableFuture<Boolean> copy(QueueKeys keys, Map<String, byte[]> results) {
		if (results.isEmpty()) {
			return CompletableFuture.completedFuture(true);
		}
		if (this.bytesUnderWay.get() > MOST_BYTES_UNDER_WAY) {
			this.log.warn(KEPT + "It is slow to answer");
			return CompletableFuture.completedFuture(false);
		}
		long bytes = results.values().stream().mapToLong((result) -> (long) result.length + REQUEST_BYTES).sum();
		this.bytesUnderWay.addAndGet(bytes);
		return Futures.of(() -> write(keys, results)).handle((reply, failure) -> {
			this.bytesUnderWay.addAndGet(-bytes);
			if (failure != null) {
				this.log.warn(KEPT + Futures.unwrap(failure).getMessage());
			}
			return failure == null;
		});
	}

	private CompletableFuture<Reply> write(QueueKeys keys, Map<String, byte[]> results) {
		Request confirmation = keys.request();
		List<CompletableFuture<Void>> writes = new ArrayList<>();
		results.forEach((id, result) -> {
			writes.add(this.backend.putResult(id, result));
			confirmation.add(id).add(Arrays.copyOf(result, Math.min(result.length, HEAD)));
		});
		return Futures.all(writes).thenCompose((written) -> this.server.run(Script.CONFIRM_OUTCOMES, confirmation));
	}

	/** Copies what earlier attempts left, a few pages at most. */
	CompletableFuture<Void> copyLeftovers(QueueKeys keys, int pages) {
		if (pages == 0 || !this.backend.isEnabled()) {
			return Futures.done();
		}
		return this.server.run(Script.SAMPLE, keys.request().add("outcomes"))
			.thenCompose((reply) -> copy(keys, reply.pairs())
				.thenCompose((copied) -> copyLeftovers(keys, (copied && reply.size() > 0) ? pages - 1 : 0)));
	}

}
