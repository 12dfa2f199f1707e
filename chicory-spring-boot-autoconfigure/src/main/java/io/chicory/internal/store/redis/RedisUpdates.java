package io.chicory.internal.store.redis;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;

import io.chicory.internal.store.Lease;
import io.chicory.internal.store.UpdateStore;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptArguments;
import io.chicory.internal.store.redis.script.ScriptReply;

/**
 * Updates, as a stream for each task beside its journal.
 */
final class RedisUpdates implements UpdateStore {

	private static final String PROGRESS = "progress";

	private final RedisServer server;

	private final Function<String, QueueKeys> keys;

	RedisUpdates(RedisServer server, Function<String, QueueKeys> keys) {
		this.server = server;
		this.keys = keys;
	}

	@Override
	public CompletableFuture<Void> append(Lease lease, String batch, List<Update> updates) {
		ScriptArguments request = this.keys.apply(lease.queue())
			.journal(lease)
			.add(batch)
			.add(MAX_UPDATES)
			.add(MAX_UPDATE_BYTES);
		updates.forEach((update) -> request.add(update.progress() ? PROGRESS : "output").add(update.json()));
		return this.server.run(LuaScript.APPEND_UPDATES, request).thenAccept(RedisJournals::isStored);
	}

	@Override
	public CompletableFuture<UpdatePage> read(String queue, String id, long after, int limit) {
		return this.server.run(LuaScript.READ_UPDATES, this.keys.apply(queue).journal(id).add(after).add(limit))
			.thenApply((reply) -> {
				String[] latest = reply.text(1).split(" ", 2);
				ScriptReply entries = reply.list(2);
				return new UpdatePage(reply.flag(0),
						(latest.length == 2)
								? new NumberedUpdate(Long.parseLong(latest[0]), new Update(true, latest[1])) : null,
						IntStream.range(0, entries.size())
							.mapToObj(entries::list)
							.map(RedisUpdates::numbered)
							.toList());
			});
	}

	private static NumberedUpdate numbered(ScriptReply entry) {
		return new NumberedUpdate(Long.parseLong(entry.text(0).substring("0-".length())),
				new Update(entry.list(1).text(0).equals(PROGRESS), entry.list(1).text(1)));
	}

	@Override
	public Runnable watch(String queue, String id, Runnable listener) {
		String channel = this.keys.apply(queue).notificationChannel() + ":" + id;
		Consumer<byte[]> subscriber = (message) -> listener.run();
		this.server.subscriptions().add(channel, subscriber).thenRun(listener);
		return () -> this.server.subscriptions().remove(channel, subscriber);
	}

}
