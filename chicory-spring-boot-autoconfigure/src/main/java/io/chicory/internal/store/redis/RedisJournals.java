package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Futures;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.store.Lease;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.ParentLink;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.WaitInput;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptArguments;
import io.chicory.internal.store.redis.script.ScriptReply;

/**
 * Journals, as a hash for each task in its queue's slot.
 */
final class RedisJournals implements JournalStore {

	// The fields that name a task's sets of children, for the errand that cancels them.
	private static final String CHILD_GROUP_PREFIX = "#children ";

	private final RedisServer server;

	private final Function<String, QueueKeys> keys;

	private final QueueDirectory directory;

	private final long maxLength;

	RedisJournals(RedisServer server, Function<String, QueueKeys> keys, QueueDirectory directory, long maxLength) {
		this.server = server;
		this.keys = keys;
		this.directory = directory;
		this.maxLength = maxLength;
	}

	@Override
	public CompletableFuture<Journal> read(String queue, String id, @Nullable String name) {
		return scan(queue, id, prefixOf(name), true).thenApply(JournalParser::parse);
	}

	@Override
	public CompletableFuture<Journal> read(Lease lease, @Nullable String name) {
		return scan(lease.queue(), lease.taskId(), prefixOf(name), true, lease.worker(), lease.receipt())
			.thenApply(JournalParser::parse);
	}

	private static String prefixOf(@Nullable String name) {
		return (name != null) ? name + "\n" : "";
	}

	/**
	 * Lists the sets of children that a closed journal names.
	 */
	CompletableFuture<List<ChildGroupRef>> childGroups(String queue, String id) {
		return scan(queue, id, CHILD_GROUP_PREFIX, false)
			.thenApply((fields) -> fields.keySet().stream().map(ChildGroupRef::parse).toList());
	}

	CompletableFuture<Map<String, byte[]>> scan(String queue, String id, String prefix, boolean open,
			String... holder) {
		Map<String, byte[]> fields = new ConcurrentHashMap<>();
		return Futures.forEachPage("0", (cursor) -> {
			ScriptArguments request = this.keys.apply(queue)
				.journal(id)
				.add(cursor)
				.add(prefix)
				.add(open ? "open" : "closed");
			Stream.of(holder).forEach(request::add);
			return this.server.run(LuaScript.READ_JOURNAL, request).thenApply((reply) -> {
				if (reply.text(0).equals("lost")) {
					throw StoreException.leaseLost();
				}
				fields.putAll(reply.list(1).pairs());
				return reply.cursor();
			});
		}).thenApply((done) -> fields);
	}

	@Override
	public CompletableFuture<Void> recordStep(Lease lease, String name, String value) {
		return record(lease, name + "\nv", value, name);
	}

	private CompletableFuture<Void> record(Lease lease, String field, String value, String name) {
		return this.server
			.run(LuaScript.RECORD,
					this.keys.apply(lease.queue()).journal(lease).add(field).add(value).add(MAX_BYTES).add(name))
			.thenAccept(RedisJournals::isStored);
	}

	@Override
	public CompletableFuture<Journal.WaitState> openWait(Lease lease, String name, int needed,
			@Nullable Duration timeout, boolean approval) {
		ScriptArguments request = this.keys.apply(lease.queue())
			.journal(lease)
			.add(name)
			.add(needed)
			.add((timeout != null) ? Long.toString(timeout.toMillis()) : "")
			.add(approval);
		return this.server.run(LuaScript.AWAIT, request).thenApply((reply) -> {
			isStored(reply);
			return JournalParser.parseWait(reply.text(1));
		});
	}

	@Override
	public CompletableFuture<Boolean> deliverToWait(String queue, String id, WaitInput arrival) {
		return arrive(queue, id, arrival, "", "");
	}

	CompletableFuture<Boolean> deliverChildOutcome(String childQueue, ParentLink parent, WaitInput outcome) {
		return arrive(parent.queue(), parent.id(), outcome, ParentLink.JOURNAL_FULL_OUTCOME,
				new ChildGroupRef(childQueue, parent.childGroup()).field());
	}

	private CompletableFuture<Boolean> arrive(String queue, String id, WaitInput arrival, String standIn,
			String family) {
		ScriptArguments request = this.keys.apply(queue)
			.journal(id)
			.add(arrival.waitName())
			.add(arrival.key())
			.add(arrival.value())
			.add(arrival.effect().name().toLowerCase(Locale.ROOT))
			.add(MAX_BYTES)
			.add(standIn)
			.add(family);
		return this.server.run(LuaScript.ARRIVE, request).thenApply(RedisJournals::isStored);
	}

	@Override
	public CompletableFuture<Void> enqueueChildren(Lease lease, String name, String family, String queue,
			Map<String, NewTask> children) {
		ScriptArguments request = this.keys.apply(queue)
			.children(family)
			.add(String.join("\n", lease.queue(), lease.taskId(), name, family))
			.add(this.maxLength);
		children.forEach((key, task) -> TaskArguments.add(request.add(key), task));
		// The parent learns of the set first, so that no child can escape its
		// cancellation.
		return record(lease, new ChildGroupRef(queue, family).field(), "", "")
			.thenCompose((recorded) -> this.directory.add(queue))
			.thenCompose((added) -> this.server.run(LuaScript.SPAWN, request))
			.thenAccept((reply) -> {
				if (reply.text(0).equals("full")) {
					throw StoreException.queueFull(this.maxLength);
				}
			});
	}

	@Override
	public CompletableFuture<List<OpenWait>> listApprovals(String queue, String after, int limit) {
		return this.server.run(LuaScript.LIST_APPROVALS, this.keys.apply(queue).request().add(after).add(limit))
			.thenApply((reply) -> reply.list(1)
				.texts()
				.stream()
				.map((member) -> OpenWait.of(member, reply.instant(0)))
				.toList());
	}

	static boolean isStored(ScriptReply reply) {
		return switch (reply.text(0)) {
			case "lost" -> throw StoreException.leaseLost();
			case "full" -> throw StoreException.journalFull();
			default -> reply.text(0).equals("stored");
		};
	}

	record ChildGroupRef(String queue, String id) {

		static ChildGroupRef parse(String field) {
			String[] words = field.split(" ", 3);
			return new ChildGroupRef(words[1], words[2]);
		}

		String field() {
			return CHILD_GROUP_PREFIX + this.queue + " " + this.id;
		}

	}

}
