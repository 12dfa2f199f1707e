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

import io.chicory.internal.store.Arrival;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.store.Lease;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.Parent;
import io.chicory.internal.store.StoreException;

/**
 * Journals, as a hash for each task in its queue's slot.
 */
final class RedisJournals implements JournalStore {

	// The fields that name a task's sets of children, for the errand that cancels them.
	private static final String FAMILIES = "#children ";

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
		return scan(queue, id, prefixOf(name), true).thenApply(JournalFields::parse);
	}

	@Override
	public CompletableFuture<Journal> read(Lease lease, @Nullable String name) {
		return scan(lease.queue(), lease.id(), prefixOf(name), true, lease.worker(), lease.receipt())
			.thenApply(JournalFields::parse);
	}

	private static String prefixOf(@Nullable String name) {
		return (name != null) ? name + "\n" : "";
	}

	/**
	 * Lists the sets of children that a closed journal names.
	 */
	CompletableFuture<List<Family>> families(String queue, String id) {
		return scan(queue, id, FAMILIES, false)
			.thenApply((fields) -> fields.keySet().stream().map(Family::parse).toList());
	}

	CompletableFuture<Map<String, byte[]>> scan(String queue, String id, String prefix, boolean open,
			String... holder) {
		Map<String, byte[]> fields = new ConcurrentHashMap<>();
		return Futures.pages("0", (cursor) -> {
			Request request = this.keys.apply(queue).journal(id).add(cursor).add(prefix).add(open ? "open" : "closed");
			Stream.of(holder).forEach(request::add);
			return this.server.run(Script.READ_JOURNAL, request).thenApply((reply) -> {
				if (reply.text(0).equals("lost")) {
					throw StoreException.leaseLost();
				}
				fields.putAll(reply.list(1).pairs());
				return reply.cursor();
			});
		}).thenApply((done) -> fields);
	}

	@Override
	public CompletableFuture<Void> record(Lease lease, String name, String value) {
		return record(lease, name + "\nv", value, name);
	}

	private CompletableFuture<Void> record(Lease lease, String field, String value, String name) {
		return this.server
			.run(Script.RECORD,
					this.keys.apply(lease.queue()).journal(lease).add(field).add(value).add(MAX_BYTES).add(name))
			.thenAccept(RedisJournals::isStored);
	}

	@Override
	public CompletableFuture<Journal.Wait> await(Lease lease, String name, int needed, @Nullable Duration timeout,
			boolean approval) {
		Request request = this.keys.apply(lease.queue())
			.journal(lease)
			.add(name)
			.add(needed)
			.add((timeout != null) ? Long.toString(timeout.toMillis()) : "")
			.add(approval);
		return this.server.run(Script.AWAIT, request).thenApply((reply) -> {
			isStored(reply);
			return JournalFields.parseWait(reply.text(1));
		});
	}

	@Override
	public CompletableFuture<Boolean> arrive(String queue, String id, Arrival arrival) {
		return arrive(queue, id, arrival, "", "");
	}

	CompletableFuture<Boolean> report(String childQueue, Parent parent, Arrival outcome) {
		return arrive(parent.queue(), parent.id(), outcome, Parent.NO_ROOM,
				new Family(childQueue, parent.family()).field());
	}

	private CompletableFuture<Boolean> arrive(String queue, String id, Arrival arrival, String standIn, String family) {
		Request request = this.keys.apply(queue)
			.journal(id)
			.add(arrival.name())
			.add(arrival.key())
			.add(arrival.value())
			.add(arrival.weight().name().toLowerCase(Locale.ROOT))
			.add(MAX_BYTES)
			.add(standIn)
			.add(family);
		return this.server.run(Script.ARRIVE, request).thenApply(RedisJournals::isStored);
	}

	@Override
	public CompletableFuture<Void> spawn(Lease lease, String name, String family, String queue,
			Map<String, NewTask> children) {
		Request request = this.keys.apply(queue)
			.children(family)
			.add(String.join("\n", lease.queue(), lease.id(), name, family))
			.add(this.maxLength);
		children.forEach((key, task) -> TaskArguments.add(request.add(key), task));
		// The parent learns of the set first, so that no child can escape its
		// cancellation.
		return record(lease, new Family(queue, family).field(), "", "")
			.thenCompose((recorded) -> this.directory.add(queue))
			.thenCompose((added) -> this.server.run(Script.SPAWN, request))
			.thenAccept((reply) -> {
				if (reply.text(0).equals("full")) {
					throw StoreException.full(this.maxLength);
				}
			});
	}

	@Override
	public CompletableFuture<List<OpenWait>> approvals(String queue, String after, int limit) {
		return this.server.run(Script.LIST_APPROVALS, this.keys.apply(queue).request().add(after).add(limit))
			.thenApply((reply) -> reply.list(1)
				.texts()
				.stream()
				.map((member) -> OpenWait.of(member, reply.instant(0)))
				.toList());
	}

	static boolean isStored(Reply reply) {
		return switch (reply.text(0)) {
			case "lost" -> throw StoreException.leaseLost();
			case "full" -> throw StoreException.journalFull();
			default -> reply.text(0).equals("stored");
		};
	}

	record Family(String queue, String id) {

		static Family parse(String field) {
			String[] words = field.split(" ", 3);
			return new Family(words[1], words[2]);
		}

		String field() {
			return FAMILIES + this.queue + " " + this.id;
		}

	}

}
