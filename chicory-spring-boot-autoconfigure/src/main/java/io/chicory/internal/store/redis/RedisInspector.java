package io.chicory.internal.store.redis;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.TaskState;
import io.chicory.admin.Activity;
import io.chicory.admin.LimitInfo;
import io.chicory.admin.LimitRule;
import io.chicory.internal.store.BrokerInspector;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptCall;
import io.chicory.internal.store.redis.script.ScriptReply;

/**
 * Searches, pauses and describes queues on Redis for the admin API and the dashboard, and
 * keeps each queue's activity history.
 */
final class RedisInspector implements BrokerInspector {

	private static final LuaScript SCAN_TASKS = LuaScript.load("admin/scan-tasks");

	private static final LuaScript DELETE_FOREIGN_ENTRY = LuaScript.load("admin/delete-foreign-entry");

	private static final LuaScript SET_PAUSED = LuaScript.load("admin/set-paused");

	private static final LuaScript RECORD_ACTIVITY = LuaScript.load("admin/record-activity");

	private static final LuaScript READ_ACTIVITY = LuaScript.load("admin/read-activity");

	// The sections of a queue that hold the tasks of each state. See scan-tasks.lua.
	private static final Map<TaskState, List<String>> SECTIONS = Map.of(TaskState.PENDING,
			List.of("h+", "n+", "l+", "P", "D+", "W+"), TaskState.STARTED, List.of("h-", "n-", "l-", "s-", "a-"),
			TaskState.SCHEDULED, List.of("D-"), TaskState.RETRY, List.of("D-"), TaskState.WAITING, List.of("W-"));

	// A search's cursor is a section, a colon, and the script's cursor in that section.
	private static final Pattern CURSOR = Pattern.compile(
			"([hnlsa][+-]):(\\d{1,20}-\\d{1,20})?|([DW][+-]):(-?(inf|[\\d.]+(e[+-]?\\d+)?) .*)?|P:.*", Pattern.DOTALL);

	private static final double NEVER_SECONDS = 1e12;

	private final RedisServer server;

	private final Function<String, QueueKeys> keys;

	private final QueueDirectory directory;

	private final RedisJournals journals;

	private final RedisLimits limits;

	RedisInspector(RedisServer server, Function<String, QueueKeys> keys, QueueDirectory directory,
			RedisJournals journals) {
		this.server = server;
		this.keys = keys;
		this.directory = directory;
		this.journals = journals;
		this.limits = new RedisLimits(server, keys);
	}

	@Override
	public CompletableFuture<ScanResult> scan(String queue, TaskState state, String cursor, String text, int pageSize) {
		List<String> sections = Objects.requireNonNull(SECTIONS.get(state));
		String[] parts = cursor.isEmpty() ? new String[] { sections.get(0), "" } : cursor.split(":", 2);
		String section = parts[0];
		int position = sections.indexOf(section);
		Assert.isTrue(position >= 0 && (cursor.isEmpty() || CURSOR.matcher(cursor).matches()),
				"That is not a cursor of this search");
		String nextSection = (position + 1 < sections.size()) ? sections.get(position + 1) + ":" : null;
		ScriptCall call = call(queue, SCAN_TASKS).set("section", section)
			.set("cursor", parts[1])
			.set("text", text)
			.set("pageSize", pageSize);
		return this.server.runLargeRead(call)
			.thenApply((reply) -> new ScanResult(
					reply.recordList("tasks").stream().map(RedisInspector::readSnapshot).toList(),
					reply.number("examined"), reply.has("next") ? section + ":" + reply.text("next") : nextSection));
	}

	/** Reads a {@code TaskSnapshot} record of {@code task-snapshots.lua}. */
	static TaskSnapshot readSnapshot(ScriptReply task) {
		String location = task.text("location");
		double seconds = Double.parseDouble(task.text("time"));
		Instant time = (seconds > 0 && seconds < NEVER_SECONDS) ? Instant.ofEpochMilli(Math.round(seconds * 1000))
				: null;
		return new TaskSnapshot(task.text("indexKey"), location, TaskState.valueOf(task.text("state")),
				task.flag("limited"), StreamCodes.toPriority(task.text("priority")), task.bytes("message"), time,
				task.optionalText("worker").orElse(null));
	}

	@Override
	public CompletableFuture<Boolean> deleteForeignEntry(String queue, TaskSnapshot entry) {
		return this.server
			.run(call(queue, DELETE_FOREIGN_ENTRY).set("location", entry.location()).set("message", entry.data()))
			.thenApply((reply) -> reply.flag("deleted"));
	}

	@Override
	public CompletableFuture<Journal> journal(String queue, String id, boolean ended) {
		return this.journals.readAbridged(queue, id, !ended);
	}

	@Override
	public CompletableFuture<Boolean> setPaused(String queue, boolean paused) {
		return this.directory.add(queue)
			.thenCompose((added) -> this.server.run(call(queue, SET_PAUSED).set("pause", paused)))
			.thenApply((reply) -> reply.flag("changed"));
	}

	@Override
	public CompletableFuture<LimitInfo> describeLimit(String queue, Limit limit, int maxKeys) {
		return this.limits.describe(queue, limit, maxKeys);
	}

	@Override
	public CompletableFuture<LimitInfo.Key> describeKey(String queue, Limit limit, String key) {
		return this.limits.describeKey(queue, limit, key);
	}

	@Override
	public CompletableFuture<Boolean> setKeyRule(String queue, Limit limit, String key, @Nullable LimitRule rule) {
		return this.directory.add(queue).thenCompose((added) -> this.limits.setKeyRule(queue, limit, key, rule));
	}

	@Override
	public CompletableFuture<Boolean> setKeyPaused(String queue, Limit limit, String key, boolean paused) {
		return this.directory.add(queue).thenCompose((added) -> this.limits.setKeyPaused(queue, limit, key, paused));
	}

	@Override
	public CompletableFuture<Void> recordActivity(String queue, long succeeded, long failed) {
		ScriptCall call = call(queue, RECORD_ACTIVITY).set("periodSeconds", Activity.PERIOD.toSeconds())
			.set("periods", HISTORY_PERIODS)
			.set("succeeded", succeeded)
			.set("failed", failed);
		return CompletableFuture.allOf(this.server.run(call));
	}

	@Override
	public CompletableFuture<ActivityHistory> history(String queue) {
		return this.server.run(call(queue, READ_ACTIVITY))
			.thenApply((reply) -> new ActivityHistory(reply.instant("now"),
					reply.textList("periods").stream().map(RedisInspector::parsePeriod).toList()));
	}

	private static Activity parsePeriod(String period) {
		long[] numbers = Stream.of(period.split(" ", 4)).mapToLong(Long::parseLong).toArray();
		return new Activity(Instant.ofEpochSecond(numbers[0]), numbers[1], numbers[2], numbers[3]);
	}

	private ScriptCall call(String queue, LuaScript script) {
		return this.keys.apply(queue).call(script);
	}

}
