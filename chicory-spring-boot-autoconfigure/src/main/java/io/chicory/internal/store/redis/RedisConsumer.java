package io.chicory.internal.store.redis;

import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.message.ResultHeader;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.IdleCheck;
import io.chicory.internal.store.PollResult;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.store.RecoveryResult;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.SettlementResult;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptCall;
import io.chicory.internal.store.redis.script.ScriptReply;

/**
 * Polls one queue on Redis for one worker. One Lua script settles deliveries and fetches
 * more, a second renews their leases, and a third claims the expired leases of dead
 * workers.
 */
final class RedisConsumer implements QueueConsumer {

	static final LuaScript SETTLE_AND_FETCH = LuaScript.load("worker/settle-and-fetch");

	private static final LuaScript RENEW_LEASES = LuaScript.load("worker/renew-leases");

	private static final LuaScript CLAIM_EXPIRED_LEASES = LuaScript.load("worker/claim-expired-leases");

	private static final LuaScript CHECK_IDLE = LuaScript.load("worker/check-idle");

	private final RedisServer server;

	private final QueueKeys keys;

	private final PollRequests polls;

	private final ConsumerSettings settings;

	private final ResultForwarder results;

	private final QueueMaintenance maintenance;

	private final ReadyTaskWatchers.Watch watch;

	// A consumer that has only checked an idle queue has left nothing in Redis.
	private volatile boolean polled;

	// These complete when the work that polls have started is over. Closing waits for it.
	private volatile CompletableFuture<Void> forwardedResults = Futures.done();

	private volatile CompletableFuture<Void> followUps = Futures.done();

	RedisConsumer(RedisServer server, QueueKeys keys, ConsumerSettings settings, ResultForwarder results,
			QueueMaintenance maintenance, ReadyTaskWatchers.Watch watch) {
		this.server = server;
		this.keys = keys;
		this.polls = new PollRequests(keys);
		this.settings = settings;
		this.results = results;
		this.maintenance = maintenance;
		this.watch = watch;
	}

	@Override
	public CompletableFuture<PollResult> settleAndFetch(long sequence, List<Settlement> settlements, int wanted) {
		this.polled = true;
		ScriptCall call = this.results.configure(this.polls.newCall(SETTLE_AND_FETCH, sequence))
			.set("consumer", this.settings.worker())
			.set("wanted", wanted)
			.set("maxDeadLetters", this.settings.maxDeadLetters());
		NewTaskWriter.writeRules(call.arguments(), this.settings.limits());
		FastAckBatch batch = new FastAckBatch(settlements);
		batch.writeTo(call.arguments(), this.results);
		return this.server.run(call).exceptionallyCompose(this.polls::onFailure).thenApply((reply) -> {
			List<SettlementResult> settled = batch.readResults(reply);
			if (this.results.isRemote()) {
				forwardResults(settlements, settled, reply.instant("finishedAt"));
			}
			if (reply.flag("addedFollowUps")) {
				this.followUps = this.maintenance.runFollowUps();
			}
			this.watch.setCursors(reply.textList("watchFrom"));
			return new PollResult(settled, DeliveryReader.read(reply), nextDue(reply),
					(int) reply.number("droppedDeadLetters"));
		});
	}

	private void forwardResults(List<Settlement> settlements, List<SettlementResult> settled, Instant finishedAt) {
		Map<String, byte[]> stored = new HashMap<>();
		for (int i = 0; i < settlements.size(); i++) {
			if (settled.get(i) instanceof SettlementResult.Applied
					&& settlements.get(i) instanceof Settlement.Ending ending && ending.result() != null) {
				stored.put(ending.taskId(), ResultHeader.prepend(ending.result(), finishedAt));
			}
		}
		this.forwardedResults = CompletableFuture.allOf(this.forwardedResults, this.results.forward(this.keys, stored));
	}

	@Override
	public void watchForReadyTask() {
		this.watch.start();
	}

	@Override
	public CompletableFuture<IdleCheck> checkIdle(Duration validFor) {
		this.maintenance.prepare();
		return this.server.run(this.keys.call(CHECK_IDLE).set("validMillis", validFor.toMillis()))
			.thenApply((reply) -> {
				if (!reply.flag("idle")) {
					return IdleCheck.BUSY;
				}
				this.watch.startIdle(reply.flag("paused"));
				return new IdleCheck(true, nextDue(reply));
			});
	}

	@Override
	public CompletableFuture<List<String>> renewLeases(List<String> receipts) {
		ScriptCall call = call(RENEW_LEASES).set("receipts", receipts)
			.set("leaseMillis", this.settings.lease().toMillis());
		return this.server.run(call).thenApply((reply) -> reply.textList("lost"));
	}

	@Override
	public CompletableFuture<RecoveryResult> claimExpiredLeases(int wanted, int lastDelivery, boolean suspects) {
		this.polled = true;
		this.maintenance.runUnlessInFlight();
		ScriptCall call = call(CLAIM_EXPIRED_LEASES).set("leaseMillis", this.settings.lease().toMillis())
			.set("wanted", wanted)
			.set("lastDelivery", lastDelivery)
			.set("suspects", suspects);
		return this.server.run(call)
			.thenApply((reply) -> new RecoveryResult(DeliveryReader.read(reply), reply.flag("moreExpired"),
					reply.flag("suspectWaiting"), (int) reply.number("deletedEntries"), reply.flag("anyOverdue")));
	}

	@Override
	public CompletableFuture<Void> close() {
		this.watch.close();
		return CompletableFuture.allOf(this.forwardedResults, this.followUps, this.maintenance.close(this.polled));
	}

	private static @Nullable Duration nextDue(ScriptReply reply) {
		return reply.has("nextDueMillis") ? Duration.ofMillis(reply.number("nextDueMillis")) : null;
	}

	private ScriptCall call(LuaScript script) {
		return this.keys.call(script).set("consumer", this.settings.worker());
	}

}
