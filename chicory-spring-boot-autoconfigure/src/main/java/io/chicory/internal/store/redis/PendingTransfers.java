package io.chicory.internal.store.redis;

import java.util.Map;
import java.util.concurrent.CompletableFuture;

import io.chicory.internal.store.Broker;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptCall;

/**
 * Reads pages from the two hashes in which a script leaves work that it cannot finish in
 * its own Cluster hash slot: a queue's pending results, and its follow-ups.
 */
final class PendingTransfers {

	private static final LuaScript READ_PENDING_TRANSFERS = LuaScript.load("queue/read-pending-transfers");

	private static final int PAGE_SIZE = 256;

	private PendingTransfers() {
	}

	/** Reads a random page, so that two workers seldom take the same fields. */
	static CompletableFuture<Map<String, byte[]>> readPage(RedisServer server, byte[] hash) {
		ScriptCall call = READ_PENDING_TRANSFERS.newCall()
			.set("hash", hash)
			.set("pageSize", PAGE_SIZE)
			.set("maxBytes", Broker.MAX_BATCH_BYTES);
		return server.run(call).thenApply((reply) -> reply.map("transfers"));
	}

	/** Tells whether a page is full, so that the hash may hold more. */
	static boolean isFull(Map<String, byte[]> page) {
		return page.size() >= PAGE_SIZE
				|| page.values().stream().mapToLong((value) -> value.length).sum() >= Broker.MAX_BATCH_BYTES;
	}

}
