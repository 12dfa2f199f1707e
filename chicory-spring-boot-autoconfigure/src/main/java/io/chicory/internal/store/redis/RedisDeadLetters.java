package io.chicory.internal.store.redis;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.DeadLetter;
import io.chicory.internal.store.DeadLetterStore;

/**
 * The dead-letter streams. Any of an entry's fields may be missing or malformed, and it
 * can still be listed and deleted.
 */
final class RedisDeadLetters implements DeadLetterStore {

	private final RedisServer server;

	private final Function<String, QueueKeys> keys;

	private final ResultRoute results;

	RedisDeadLetters(RedisServer server, Function<String, QueueKeys> keys, ResultRoute results) {
		this.server = server;
		this.keys = keys;
		this.results = results;
	}

	@Override
	public CompletableFuture<List<DeadLetter>> list(String queue, @Nullable String after, int limit) {
		return this.server.run(Script.LIST_DEAD_LETTERS, request(queue).add((after != null) ? after : "0-0").add(limit))
			.thenApply((reply) -> letters(queue, reply));
	}

	@Override
	public CompletableFuture<Optional<DeadLetter>> find(String queue, String id) {
		return this.server.run(Script.FIND_DEAD_LETTER, request(queue).add(id))
			.thenApply((reply) -> letters(queue, reply).stream().findFirst());
	}

	@Override
	public CompletableFuture<Boolean> replay(DeadLetter letter, byte[] data) {
		Request request = this.results.addKey(request(letter.queue()), letter.taskId())
			.add(letter.id())
			.add(letter.taskId())
			.add(data);
		// The old result goes first: afterwards, it could be the new run's that went.
		return this.results.releaseId(letter.taskId())
			.thenCompose((released) -> this.server.run(Script.REPLAY, request))
			.thenApply((reply) -> reply.flag(0));
	}

	@Override
	public CompletableFuture<Boolean> delete(DeadLetter letter) {
		return this.server.run(Script.DELETE_DEAD_LETTERS, request(letter.queue()).add(letter.id()).add(letter.id()))
			.thenApply((reply) -> reply.flag(0));
	}

	@Override
	public CompletableFuture<Long> purge(String queue) {
		CompletableFuture<Long> total = new CompletableFuture<>();
		purge(queue, "", 0, total);
		return total;
	}

	private void purge(String queue, String last, long deleted, CompletableFuture<Long> total) {
		this.server.run(Script.DELETE_DEAD_LETTERS, request(queue).add("-").add(last))
			.whenComplete((reply, failure) -> {
				if (failure != null) {
					total.completeExceptionally(failure);
				}
				else if (reply.number(0) == 0) {
					total.complete(deleted);
				}
				else {
					purge(queue, reply.text(1), deleted + reply.number(0), total);
				}
			});
	}

	private Request request(String queue) {
		return this.keys.apply(queue).request();
	}

	private static List<DeadLetter> letters(String queue, Reply entries) {
		return IntStream.range(0, entries.size())
			.mapToObj(entries::list)
			.map((entry) -> letter(queue, entry.text(0), entry.list(1).pairs()))
			.toList();
	}

	private static DeadLetter letter(String queue, String id, Map<String, byte[]> fields) {
		Function<String, String> text = (name) -> Reply.text(fields.getOrDefault(name, new byte[0]));
		String taskId = text.apply("task_id");
		String retries = text.apply("retry_count");
		return new DeadLetter(id, taskId.isEmpty() ? id : taskId, text.apply("task_name"), queue,
				failedAt(text.apply("failed_at")), retries.matches("\\d{1,9}") ? Integer.parseInt(retries) : 0,
				text.apply("error"), text.apply("trace"), fields.getOrDefault("data", new byte[0]));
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
