package io.chicory.internal.store.redis;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskState;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptReply;

/**
 * Finds a task on Redis by its id: in one queue or in all of them, and failing that among
 * the stored results.
 */
final class RedisTaskFinder {

	private static final LuaScript FIND_TASK = LuaScript.load("queue/find-task");

	private static final LuaScript FIND_TAKEN_IDS = LuaScript.load("queue/find-taken-ids");

	private final RedisServer server;

	private final Function<String, QueueKeys> keys;

	private final QueueDirectory directory;

	private final ResultBackend backend;

	RedisTaskFinder(RedisServer server, Function<String, QueueKeys> keys, QueueDirectory directory,
			ResultBackend backend) {
		this.server = server;
		this.keys = keys;
		this.directory = directory;
		this.backend = backend;
	}

	CompletableFuture<TaskStatus> find(String id, @Nullable String queue, boolean withDetails) {
		// A task leaves its queue only once the backend has its result. So looking in the
		// queues first and in the backend second cannot miss both.
		return this.directory.inOneOrAll(queue, (name) -> findInQueue(id, name, withDetails)).thenCompose((found) -> {
			Optional<TaskStatus> known = found.stream()
				.filter((status) -> !(status instanceof TaskStatus.Unknown))
				.findFirst();
			if (known.isPresent()) {
				return CompletableFuture.completedFuture(known.get());
			}
			TaskStatus unknown = new TaskStatus.Unknown(!found.contains(new TaskStatus.Unknown(false)));
			return this.backend.getResult(id)
				.thenApply((result) -> result.<TaskStatus>map(TaskStatus.Ended::new).orElse(unknown));
		});
	}

	private CompletableFuture<TaskStatus> findInQueue(String id, String queue, boolean withDetails) {
		return this.server.run(this.keys.apply(queue).call(FIND_TASK).set("id", id).set("withDetails", withDetails))
			.thenApply((reply) -> readStatus(reply, queue, withDetails));
	}

	private static TaskStatus readStatus(ScriptReply reply, String queue, boolean withDetails) {
		if (reply.has("state")) {
			return new TaskStatus.Live(TaskState.valueOf(reply.text("state")), queue,
					withDetails ? RedisInspector.readSnapshot(reply.record("snapshot")) : null);
		}
		if (reply.has("deadLetter")) {
			ScriptReply entry = reply.record("deadLetter");
			Map<String, byte[]> fields = entry.map("fields");
			return new TaskStatus.DeadLettered(RedisDeadLetters.text(fields, "error"),
					RedisDeadLetters.text(fields, "trace"), withDetails ? RedisDeadLetters.parse(queue, entry) : null);
		}
		return reply.has("pendingResult") ? new TaskStatus.Ended(reply.bytes("pendingResult"))
				: new TaskStatus.Unknown(!reply.flag("unindexed"));
	}

	/**
	 * Checks a batch of ids against all queues but one, with one request to each.
	 * @return the queue that holds each id that is taken
	 */
	CompletableFuture<Map<String, String>> findTakenInOtherQueues(List<String> ids, String queue) {
		Map<String, String> queuesById = new ConcurrentHashMap<>();
		return Futures
			.all(this.directory.othersThan(queue)
				.stream()
				.map((other) -> this.server.run(this.keys.apply(other).call(FIND_TAKEN_IDS).set("ids", ids))
					.thenAccept((reply) -> reply.textList("taken").forEach((id) -> queuesById.put(id, other))))
				.toList())
			.thenApply((checked) -> queuesById);
	}

}
