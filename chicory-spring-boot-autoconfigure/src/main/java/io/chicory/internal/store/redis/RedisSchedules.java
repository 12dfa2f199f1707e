package io.chicory.internal.store.redis;

import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.ScheduleStore;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptArguments;
import io.chicory.internal.store.redis.script.ScriptReply;
import io.chicory.internal.support.Utf8;

/**
 * Schedules on Redis. Each is stored as its version, its owner and its data, with a space
 * between.
 */
final class RedisSchedules implements ScheduleStore {

	// The scripts read a version in the same way, so that even a damaged entry can be
	// replaced.
	private static final Pattern VERSION = Pattern.compile("[0-9a-f-]*");

	private static final Pattern WHOLE = Pattern.compile("([0-9a-f-]{36}) (\\S*) (.*)", Pattern.DOTALL);

	private final RedisServer server;

	private final Function<String, QueueKeys> keys;

	private final QueueDirectory directory;

	private final long maxLength;

	RedisSchedules(RedisServer server, Function<String, QueueKeys> keys, QueueDirectory directory, long maxLength) {
		this.server = server;
		this.keys = keys;
		this.directory = directory;
		this.maxLength = maxLength;
	}

	@Override
	public CompletableFuture<SchedulePage> find(String queue, String id) {
		return read(request(queue, "").add("one").add(id), "");
	}

	@Override
	public CompletableFuture<SchedulePage> list(String queue, String after, int limit) {
		return read(request(queue, "").add("after").add(after).add(limit), "");
	}

	@Override
	public CompletableFuture<SchedulePage> declaredBy(String queue, String owner) {
		return read(request(queue, owner).add("agenda").add(MAX_PAGE_SIZE), owner);
	}

	private CompletableFuture<SchedulePage> read(ScriptArguments request, String owner) {
		return this.server.run(LuaScript.READ_SCHEDULES, request)
			.thenApply((reply) -> new SchedulePage(reply.instant(0), entries(reply.list(1), owner).toList()));
	}

	@Override
	public CompletableFuture<DueSchedules> due(String queue, String owner, int limit) {
		return this.server
			.run(LuaScript.DUE_SCHEDULES, request(queue, "").key(dueIndex(this.keys.apply(queue), owner)).add(limit))
			.thenApply((reply) -> new DueSchedules(
					new SchedulePage(reply.instant(0),
							Stream.concat(entries(reply.list(1), owner), entries(reply.list(2), "")).toList()),
					(reply.number(3) >= 0) ? Instant.ofEpochMilli(reply.number(3)) : null));
	}

	@Override
	public CompletableFuture<Boolean> compareAndSet(String queue, @Nullable ScheduleEntry read,
			@Nullable ScheduleWrite changed, List<NewTask> tasks) {
		ScriptArguments request = (changed != null) ? request(queue, changed.owner()).add(changed.id())
				: request(queue, Objects.requireNonNull(read).owner()).add(read.id());
		request.add((read != null) ? read.version() : "")
			.add((changed != null) ? stored(changed) : new byte[0])
			.add((changed != null && changed.due() != null) ? Long.toString(changed.due().toEpochMilli()) : "+inf")
			.add(this.maxLength);
		tasks.forEach((task) -> TaskArguments.add(request, task));
		return this.directory.add(queue)
			.thenCompose((added) -> this.server.run(LuaScript.CHANGE_SCHEDULE, request))
			.thenApply((reply) -> {
				if (reply.text(0).equals("full")) {
					throw StoreException.queueFull(this.maxLength);
				}
				return reply.text(0).equals("changed");
			});
	}

	private ScriptArguments request(String queue, String owner) {
		QueueKeys names = this.keys.apply(queue);
		return names.request()
			.key(names.key("schedules", ""))
			.key(names.key("schedules", ":ids"))
			.key(dueIndex(names, owner));
	}

	private static byte[] dueIndex(QueueKeys names, String owner) {
		return names.key("schedules", owner.isEmpty() ? ":due" : ":due:" + owner);
	}

	private static byte[] stored(ScheduleWrite change) {
		byte[] head = Utf8.bytes(UUID.randomUUID() + " " + change.owner() + " ");
		return ByteBuffer.allocate(head.length + change.data().length).put(head).put(change.data()).array();
	}

	/**
	 * Reads ids and schedules.
	 * @param owner stands in for the owner of one that is too damaged to name its own
	 */
	private static Stream<ScheduleEntry> entries(ScriptReply pairs, String owner) {
		return pairs.pairs().entrySet().stream().map((stored) -> {
			String text = Utf8.text(stored.getValue());
			Matcher whole = WHOLE.matcher(text);
			if (whole.matches()) {
				return new ScheduleEntry(stored.getKey(), whole.group(2), whole.group(1), Utf8.bytes(whole.group(3)));
			}
			Matcher version = VERSION.matcher(text);
			return new ScheduleEntry(stored.getKey(), owner, version.lookingAt() ? version.group() : "",
					stored.getValue());
		});
	}

}
