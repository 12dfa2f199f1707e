package io.chicory.internal.store.redis;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.springframework.util.Assert;

import io.chicory.TaskState;
import io.chicory.admin.Activity;
import io.chicory.admin.LimitInfo;
import io.chicory.internal.store.BrokerInspector;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptArguments;
import io.chicory.internal.store.redis.script.ScriptReply;

/**
 * Inspects queues on Redis.
 */
final class RedisInspector implements BrokerInspector {

	// As scan-tasks.lua names them.
	private static final Map<TaskState, List<String>> SECTIONS = Map.of(TaskState.PENDING,
			List.of("h+", "n+", "l+", "P", "D+", "W+"), TaskState.STARTED, List.of("h-", "n-", "l-", "s-", "a-"),
			TaskState.SCHEDULED, List.of("D-"), TaskState.RETRY, List.of("D-"), TaskState.WAITING, List.of("W-"));

	private static final Pattern CURSOR = Pattern.compile(
			"([hnlsa][+-]):(\\d{1,20}-\\d{1,20})?|([DW][+-]):(-?(inf|[\\d.]+(e[+-]?\\d+)?) .*)?|P:.*", Pattern.DOTALL);

	private static final double NEVER = 1e12;

	private final RedisServer server;

	private final Function<String, QueueKeys> keys;

	private final QueueDirectory directory;

	private final RedisJournals journals;

	RedisInspector(RedisServer server, Function<String, QueueKeys> keys, QueueDirectory directory,
			RedisJournals journals) {
		this.server = server;
		this.keys = keys;
		this.directory = directory;
		this.journals = journals;
	}

	@Override
	public CompletableFuture<Optional<TaskSnapshot>> inspect(String queue, String id) {
		return this.server.run(LuaScript.INSPECT, request(queue).add(id))
			.thenApply((reply) -> (reply.size() > 0) ? Optional.of(sighting(reply.list(0), reply.text(1)))
					: Optional.empty());
	}

	@Override
	public CompletableFuture<ScanResult> scan(String queue, TaskState state, String cursor, String text, int limit) {
		List<String> sections = Objects.requireNonNull(SECTIONS.get(state));
		String[] parts = cursor.isEmpty() ? new String[] { sections.get(0), "" } : cursor.split(":", 2);
		int section = sections.indexOf(parts[0]);
		Assert.isTrue(section >= 0 && (cursor.isEmpty() || CURSOR.matcher(cursor).matches()),
				"That is not a cursor of this search");
		return this.server.run(LuaScript.SCAN_TASKS, request(queue).add(parts[0]).add(parts[1]).add(text).add(limit))
			.thenApply((reply) -> {
				ScriptReply found = reply.list(2);
				String next = !reply.text(0).isEmpty() ? parts[0] + ":" + reply.text(0)
						: (section + 1 < sections.size()) ? sections.get(section + 1) + ":" : null;
				return new ScanResult(
						IntStream.range(0, found.size()).mapToObj((i) -> sighting(found.list(i), "")).toList(),
						reply.number(1), next);
			});
	}

	private static TaskSnapshot sighting(ScriptReply task, String worker) {
		double seconds = Double.parseDouble(task.text(5));
		return new TaskSnapshot(task.text(0), task.text(1), TaskState.valueOf(task.text(2)), task.text(1).equals("P"),
				QueueKeys.priority(task.text(3)), task.bytes(4),
				(seconds > 0 && seconds < NEVER) ? Instant.ofEpochMilli(Math.round(seconds * 1000)) : null,
				worker.isEmpty() ? null : worker);
	}

	@Override
	public CompletableFuture<Boolean> deleteForeignEntry(String queue, TaskSnapshot entry) {
		return this.server.run(LuaScript.DROP, request(queue).add(entry.location()).add(entry.data()))
			.thenApply((reply) -> reply.flag(0));
	}

	@Override
	public CompletableFuture<Journal> journal(String queue, String id, boolean ended) {
		return this.journals.scan(queue, id, "", !ended).thenApply(JournalParser::parse);
	}

	@Override
	public CompletableFuture<Boolean> setPaused(String queue, boolean paused) {
		return this.directory.add(queue)
			.thenCompose((added) -> this.server.run(LuaScript.PAUSE, request(queue).add(paused)))
			.thenApply((reply) -> reply.flag(0));
	}

	@Override
	public CompletableFuture<LimitInfo> describeLimit(String queue, Limit limit, int count) {
		return this.server.run(LuaScript.DESCRIBE_LIMIT, request(queue).add(limit.name()).add(count))
			.thenApply((reply) -> {
				ScriptReply gates = reply.list(2);
				return limit.describe(queue, reply.number(0),
						(reply.number(1) > 0) ? Instant.ofEpochMilli(reply.number(1)) : null,
						IntStream.range(0, gates.size())
							.mapToObj(gates::list)
							.map((gate) -> new LimitInfo.Key(gate.text(0), gate.number(1), gate.number(2),
									gate.number(3), gate.number(4)))
							.toList());
			});
	}

	@Override
	public CompletableFuture<Void> recordActivity(String queue, long succeeded, long failed) {
		return CompletableFuture.allOf(this.server.run(LuaScript.HISTORY, ring(queue).add(succeeded).add(failed)));
	}

	@Override
	public CompletableFuture<ActivityHistory> history(String queue) {
		return this.server.run(LuaScript.HISTORY, ring(queue))
			.thenApply((reply) -> new ActivityHistory(reply.instant(0), reply.list(1)
				.texts()
				.stream()
				.map((period) -> Stream.of(period.split(" ", 4)).mapToLong(Long::parseLong).toArray())
				.map((numbers) -> new Activity(Instant.ofEpochSecond(numbers[0]), numbers[1], numbers[2], numbers[3]))
				.toList()));
	}

	private ScriptArguments ring(String queue) {
		QueueKeys names = this.keys.apply(queue);
		return names.request().key(names.key("history", "")).add(Activity.PERIOD.toSeconds()).add(HISTORY_PERIODS);
	}

	private ScriptArguments request(String queue) {
		return this.keys.apply(queue).request();
	}

}
