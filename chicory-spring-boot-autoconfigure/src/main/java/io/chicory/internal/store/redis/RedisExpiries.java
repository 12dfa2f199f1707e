package io.chicory.internal.store.redis;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

import io.chicory.internal.store.ExpiryStore;
import io.chicory.internal.store.Lease;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptCall;

/** Keeps the deadlines of tasks on Redis, in one sorted set for each queue. */
final class RedisExpiries implements ExpiryStore {

	private static final LuaScript START = LuaScript.load("expiry/start-task");

	private static final LuaScript LIST_OVERDUE = LuaScript.load("expiry/list-overdue");

	private static final LuaScript EXPIRE = LuaScript.load("expiry/expire-task");

	private static final LuaScript DISCARD_OVERDUE = LuaScript.load("expiry/discard-overdue");

	private final RedisServer server;

	private final Function<String, QueueKeys> keys;

	private final TaskRemover remover;

	RedisExpiries(RedisServer server, Function<String, QueueKeys> keys, TaskRemover remover) {
		this.server = server;
		this.keys = keys;
		this.remover = remover;
	}

	@Override
	public CompletableFuture<StartResult> start(Lease lease) {
		ScriptCall call = this.keys.apply(lease.queue())
			.call(START)
			.set("id", lease.taskId())
			.set("consumer", lease.worker())
			.set("receipt", lease.receipt());
		return this.server.run(call).thenApply((reply) -> StartResult.valueOf(reply.text("result")));
	}

	@Override
	public CompletableFuture<List<String>> listOverdue(String queue, int pageSize) {
		return this.server.run(this.keys.apply(queue).call(LIST_OVERDUE).set("pageSize", pageSize))
			.thenApply((reply) -> reply.textList("ids"));
	}

	@Override
	public CompletableFuture<Boolean> expire(String queue, String id, byte[] result) {
		return this.remover.remove(queue, this.keys.apply(queue).call(EXPIRE).set("outcome", result), id, result);
	}

	@Override
	public CompletableFuture<Void> discardOverdue(String queue, String id) {
		return CompletableFuture.allOf(this.server.run(this.keys.apply(queue).call(DISCARD_OVERDUE).set("id", id)));
	}

	/** Runs a script that ends a task as cancelled, and passes on the task's result. */
	@FunctionalInterface
	interface TaskRemover {

		CompletableFuture<Boolean> remove(String queue, ScriptCall call, String id, byte[] result);

	}

}
