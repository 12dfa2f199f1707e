package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Stream;

import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.ParentLink;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptReply;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.ThrottledLog;
import io.chicory.internal.support.Utf8;

/**
 * Does what the end of a task sets off in other slots: it reports to the task's parent,
 * or cancels its children and lets its journal expire. The script that ends the task
 * leaves an errand, which is safe to repeat and is removed last. Whoever ran that script
 * does it at once, and the queue's workers do whatever a crash has left.
 */
final class FollowUpRelay {

	// As many as sample.lua gives.
	private static final int PAGE = 256;

	private final ThrottledLog log = new ThrottledLog(FollowUpRelay.class);

	private final RedisServer server;

	private final Function<String, QueueKeys> keys;

	private final RedisJournals journals;

	private final Canceller canceller;

	private final Duration retention;

	private final Map<String, Rounds> rounds = new ConcurrentHashMap<>();

	FollowUpRelay(RedisServer server, Function<String, QueueKeys> keys, RedisJournals journals, Canceller canceller,
			Duration retention) {
		this.server = server;
		this.keys = keys;
		this.journals = journals;
		this.canceller = canceller;
		this.retention = retention;
	}

	/**
	 * Does a queue's errands, and any that those leave in other queues. It never fails.
	 * @return completes when those that it has now are done, or have been left for later
	 */
	CompletableFuture<Void> run(String queue) {
		return this.rounds.computeIfAbsent(queue, Rounds::new).request();
	}

	// A round ends with its first short page. On a busy queue none would be empty, and
	// whoever leaves a new errand asks for another round.
	private CompletableFuture<Void> runAll(String queue) {
		return Futures.forEachPage(true,
				(more) -> this.server.run(LuaScript.SAMPLE, this.keys.apply(queue).request().add("errands"))
					.thenCompose((reply) -> {
						Map<String, byte[]> page = reply.pairs();
						// Any other kind is a newer release's.
						page.keySet().removeIf((name) -> !name.startsWith("r") && !name.startsWith("c"));
						boolean full = page.size() >= PAGE || page.values()
							.stream()
							.mapToLong((details) -> details.length)
							.sum() >= Broker.MAX_BATCH_BYTES;
						return Futures
							.all(page.entrySet()
								.stream()
								.map((errand) -> run(queue, errand.getKey(), Utf8.text(errand.getValue())))
								.toList())
							.whenComplete((done, failure) -> {
								if (failure != null) {
									this.log.warn("Parents and children of tasks in queue '" + queue
											+ "' have yet to hear of their end. "
											+ Futures.unwrap(failure).getMessage());
								}
							})
							.thenApply((done) -> full ? Optional.of(true) : Optional.empty());
					}));
	}

	private CompletableFuture<ScriptReply> run(String queue, String name, String details) {
		String id = name.substring(1);
		String[] stamped = details.split("\n", 2);
		CompletableFuture<?> done = name.startsWith("r") ? report(queue, stamped[1]) : close(queue, id, stamped[1]);
		return done.thenCompose((result) -> this.server.run(LuaScript.FINISH_ERRAND,
				this.keys.apply(queue)
					.journal(id)
					.add(name.substring(0, 1))
					.add(stamped[0])
					.add(this.retention.toMillis())));
	}

	private CompletableFuture<Boolean> report(String queue, String details) {
		String[] lines = details.split("\n", 6);
		ParentLink parent = new ParentLink(lines[0], lines[1], lines[2], lines[3], lines[4]);
		String outcome = lines[5];
		return this.journals.deliverChildOutcome(queue, parent,
				parent.toWaitInput(outcome, outcome.startsWith("{\"state\":\"DEAD_LETTERED\"")));
	}

	// The errand itself names the children of a journal that a new task has replaced.
	private CompletableFuture<Void> close(String queue, String id, String details) {
		return this.journals.childGroups(queue, id)
			.thenApply((own) -> Stream.concat(own.stream(), details.lines().map(RedisJournals.ChildGroupRef::parse))
				.toList())
			.thenCompose((families) -> Futures.forEachPage(0,
					(next) -> (next == families.size()) ? CompletableFuture.completedFuture(Optional.empty())
							: disown(families.get(next)).thenApply((disowned) -> Optional.of(next + 1))));
	}

	private CompletableFuture<Void> disown(RedisJournals.ChildGroupRef family) {
		// The set must outlast a request to add children that is still on its way.
		Duration kept = Durations.max(this.retention, QueueKeys.REPLY_CACHE_TTL);
		return Futures.forEachPage("0",
				(cursor) -> this.server
					.run(LuaScript.DISOWN,
							this.keys.apply(family.queue()).children(family.id()).add(cursor).add(kept.toMillis()))
					.thenCompose((reply) -> Futures
						.all(reply.list(1)
							.texts()
							.stream()
							.map((child) -> this.canceller.cancel(family.queue(), child))
							.toList())
						.thenApply((cancelled) -> {
							if (!cancelled.isEmpty()) {
								// Not awaited, as it may be the very queue whose round
								// this is.
								run(family.queue());
							}
							return reply.cursor();
						})));
	}

	/**
	 * Cancels a child, and leaves its errands.
	 */
	@FunctionalInterface
	interface Canceller {

		CompletableFuture<Boolean> cancel(String queue, String id);

	}

	/**
	 * One round at a time for a queue, and one more for all who ask meanwhile.
	 */
	private final class Rounds {

		private final String queue;

		private CompletableFuture<Void> last = Futures.done();

		private boolean lastHasBegun = true;

		Rounds(String queue) {
			this.queue = queue;
		}

		synchronized CompletableFuture<Void> request() {
			if (this.lastHasBegun) {
				this.lastHasBegun = false;
				this.last = this.last.thenCompose((previous) -> begin());
			}
			return this.last;
		}

		private CompletableFuture<Void> begin() {
			synchronized (this) {
				this.lastHasBegun = true;
			}
			return Futures.ignoreFailure(runAll(this.queue));
		}

	}

}
