package io.chicory.internal.store.redis;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.stream.IntStream;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.DeadLetter;
import io.chicory.internal.message.StoredError;
import io.chicory.internal.store.DeadLetterStore;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptArguments;
import io.chicory.internal.store.redis.script.ScriptReply;
import io.chicory.internal.support.Utf8;

/**
 * The dead-letter streams. Any of an entry's fields may be missing or malformed, and it
 * can still be listed and deleted.
 */
final class RedisDeadLetters implements DeadLetterStore {

	private final RedisServer server;

	private final Function<String, QueueKeys> keys;

	private final ResultForwarder results;

	private final FollowUpRelay followUps;

	RedisDeadLetters(RedisServer server, Function<String, QueueKeys> keys, ResultForwarder results,
			FollowUpRelay followUps) {
		this.followUps = followUps;
		this.server = server;
		this.keys = keys;
		this.results = results;
	}

	@Override
	public CompletableFuture<List<DeadLetter>> list(String queue, @Nullable String after, int limit) {
		return this.server
			.run(LuaScript.LIST_DEAD_LETTERS, request(queue).add((after != null) ? after : "0-0").add(limit))
			.thenApply((reply) -> letters(queue, reply));
	}

	@Override
	public CompletableFuture<Optional<DeadLetter>> find(String queue, String id) {
		return this.server.run(LuaScript.FIND_DEAD_LETTER, request(queue).add(id))
			.thenApply((reply) -> letters(queue, reply).stream().findFirst());
	}

	@Override
	public CompletableFuture<Boolean> replay(DeadLetter letter, byte[] data) {
		ScriptArguments request = this.results.addKey(request(letter.queue()), letter.taskId())
			.add(letter.id())
			.add(letter.taskId())
			.add(data);
		// The old result goes first: afterwards, it could be the new run's that went.
		return this.results.releaseId(letter.taskId())
			.thenCompose((released) -> this.server.run(LuaScript.REPLAY, request))
			.thenApply((reply) -> reply.flag(0));
	}

	@Override
	public CompletableFuture<Boolean> delete(DeadLetter letter) {
		return this.server.run(LuaScript.DELETE_DEAD_LETTERS, request(letter.queue()).add(letter.id()).add(letter.id()))
			.thenCompose((reply) -> this.followUps.run(letter.queue()).thenApply((done) -> reply.flag(0)));
	}

	@Override
	public CompletableFuture<Long> purge(String queue) {
		AtomicLong total = new AtomicLong();
		return Futures
			.forEachPage("", (last) -> this.server.run(LuaScript.DELETE_DEAD_LETTERS, request(queue).add("-").add(last))
				.thenApply((reply) -> {
					total.addAndGet(reply.number(0));
					return (reply.number(0) > 0) ? Optional.of(reply.text(1)) : Optional.empty();
				}))
			.thenCompose((deleted) -> this.followUps.run(queue))
			.thenApply((done) -> total.get());
	}

	private ScriptArguments request(String queue) {
		return this.keys.apply(queue).request();
	}

	private static List<DeadLetter> letters(String queue, ScriptReply entries) {
		return IntStream.range(0, entries.size())
			.mapToObj(entries::list)
			.map((entry) -> letter(queue, entry.text(0), entry.list(1).pairs()))
			.toList();
	}

	private static DeadLetter letter(String queue, String id, Map<String, byte[]> fields) {
		Function<String, String> text = (name) -> Utf8.text(fields.getOrDefault(name, new byte[0]));
		String taskId = text.apply("task_id");
		String retries = text.apply("retry_count");
		StoredError failure = StoredError.parse(text.apply("error"), text.apply("trace"));
		return new DeadLetter(id, taskId.isEmpty() ? id : taskId, text.apply("task_name"), queue,
				failedAt(text.apply("failed_at")), retries.matches("\\d{1,9}") ? Integer.parseInt(retries) : 0,
				failure.type(), failure.message(), failure.trace(), fields.getOrDefault("data", new byte[0]));
	}

	private static Instant failedAt(String text) {
		try {
			return OffsetDateTime.parse(text).toInstant();
		}
		catch (DateTimeException ex) {
			return Instant.EPOCH;
		}
	}

}
