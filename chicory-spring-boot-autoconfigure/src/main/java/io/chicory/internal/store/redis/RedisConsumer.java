package io.chicory.internal.store.redis;

import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

import io.chicory.internal.message.ResultHeader;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.PollResult;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.store.RecoveryResult;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.SettlementResult;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptArguments;
import io.chicory.internal.store.redis.script.ScriptReply;
import io.chicory.internal.support.Durations;

/**
 * One worker's side of one queue on Redis.
 */
final class RedisConsumer implements QueueConsumer {

	private static final int LEFTOVER_PAGES = 40;

	private final RedisServer server;

	private final QueueKeys keys;

	private final String worker;

	private final List<Limit> limits;

	private final BrokerSettings settings;

	private final ResultForwarder results;

	private final QueueMaintenance maintenance;

	private final ReadyTaskWatcher watcher;

	// Completes when every copy of results that has begun has ended.
	private volatile CompletableFuture<Void> copies = Futures.done();

	private volatile CompletableFuture<Void> followUps = Futures.done();

	private CompletableFuture<Void> round = Futures.done();

	private volatile boolean limitsApplied;

	private long nextTidy = System.nanoTime();

	RedisConsumer(RedisServer server, QueueKeys keys, String worker, List<Limit> limits, BrokerSettings settings,
			ResultForwarder results, QueueMaintenance maintenance, ReadyTaskWatcher watcher) {
		this.server = server;
		this.keys = keys;
		this.worker = worker;
		this.limits = limits;
		this.settings = settings;
		this.results = results;
		this.maintenance = maintenance;
		this.watcher = watcher;
	}

	@Override
	public CompletableFuture<PollResult> settleAndFetch(long sequence, List<Settlement> settlements, int wanted) {
		FastAckBatch finishes = new FastAckBatch(settlements);
		ScriptArguments request = this.results.addSettings(request())
			.add(sequence)
			.add(QueueKeys.REPLY_CACHE_TTL.toMillis())
			.add(wanted)
			.add(finishes.others().size())
			.add(this.limits.size());
		finishes.addTo(request, this.results);
		request.add(this.settings.maxDeadLetters());
		this.limits.forEach((limit) -> request.add(limit.name()).add(TaskArguments.rule(limit)));
		finishes.others().forEach((settlement) -> add(request, settlement));
		return this.server.run(LuaScript.EXCHANGE, request).thenApply((reply) -> {
			List<SettlementResult> verdicts = finishes.verdicts(reply.list(4), reply.list(5));
			if (this.results.isRemote()) {
				copyResults(settlements, verdicts, reply.instant(1));
			}
			if (reply.flag(8)) {
				this.followUps = this.maintenance.errands().get();
			}
			this.watcher.moveTo(reply.list(7).texts());
			return new PollResult(verdicts, DeliveryReader.read(reply.list(6), reply.instant(0)),
					(reply.number(2) >= 0) ? Duration.ofMillis(reply.number(2)) : null, (int) reply.number(3));
		});
	}

	private void add(ScriptArguments request, Settlement settlement) {
		Delivery delivery = settlement.delivery();

		if (settlement instanceof Settlement.Finish finish) {
			byte[] outcome = finish.outcome();
			ScriptArguments begun = (outcome != null) ? begin(request, "report", delivery).add(outcome)
					: begin(request, "finish", delivery);
			this.results.addResult(begun.add(finish.taskId()), finish.taskId(), finish.result());
		}
		else if (settlement instanceof Settlement.Suspend suspend) {
			begin(request, "suspend", delivery).add((suspend.deadline() != null)
					? Durations.toSeconds(Duration.between(Instant.EPOCH, suspend.deadline())) : "1e12");
		}
		else if (settlement instanceof Settlement.RetryLater retry) {
			begin(request, "delay", delivery).add(retry.taskId())
				.add(Durations.toSeconds(retry.delay()))
				.add("R")
				.add(retry.data());
		}
		else if (settlement instanceof Settlement.Postpone postpone) {
			begin(request, "delay", delivery).add(postpone.taskId())
				.add(Durations.toSeconds(postpone.delay()))
				.add("S")
				.add((postpone.unknownSince() != null) ? Long.toString(postpone.unknownSince().toEpochMilli()) : "");
		}
		else if (settlement instanceof Settlement.DeadLetter bury) {
			begin(request, "bury", delivery).add(bury.taskId())
				.add(bury.taskName())
				.add(bury.retries())
				.add(bury.error())
				.add(bury.trace());
			this.results.addResult(request, bury.taskId(), bury.result());
		}
		else if (settlement instanceof Settlement.Throttle throttle) {
			TaskArguments.add(begin(request, "throttle", delivery).add(throttle.taskId()), throttle.permitRequest());
		}
		else if (settlement instanceof Settlement.ReportUsage charge) {
			begin(request, "charge", delivery).add(Objects.toString(charge.cost(), "")).add(charge.pause().toMillis());
		}
		else if (settlement instanceof Settlement.Release back) {
			begin(request, "back", delivery).add(back.begun());
		}
		else {
			begin(request, "start", delivery);
		}
	}

	private static ScriptArguments begin(ScriptArguments request, String way, Delivery delivery) {
		return request.add(way).add(delivery.receipt()).add(delivery.indexKey());
	}

	private void copyResults(List<Settlement> settlements, List<SettlementResult> verdicts, Instant stamp) {
		Map<String, byte[]> stamped = new HashMap<>();
		for (int i = 0; i < settlements.size(); i++) {
			if (verdicts.get(i) instanceof SettlementResult.Applied
					&& settlements.get(i) instanceof Settlement.Ending ending && ending.result() != null) {
				stamped.put(ending.taskId(), ResultHeader.prepend(ending.result(), stamp));
			}
		}
		this.copies = CompletableFuture.allOf(this.copies, this.results.forward(this.keys, stamped));
	}

	@Override
	public void watchForReadyTask() {
		this.watcher.watch();
	}

	@Override
	public CompletableFuture<List<String>> renewLeases(List<String> receipts) {
		ScriptArguments request = request();
		receipts.forEach(request::add);
		return this.server.run(LuaScript.RENEW, request).thenApply(ScriptReply::texts);
	}

	@Override
	public CompletableFuture<RecoveryResult> claimExpiredLeases(int wanted, int lastDelivery, boolean suspects) {
		if (this.round.isDone()) {
			this.round = doChores();
		}
		return this.server
			.run(LuaScript.RECOVER,
					request().add(this.settings.lease().toMillis()).add(wanted).add(lastDelivery).add(suspects))
			.thenApply((reply) -> new RecoveryResult(DeliveryReader.read(reply.list(4), reply.instant(0)),
					reply.flag(1), reply.flag(2), (int) reply.number(3)));
	}

	// These run beside recovery and report no failure: what stops them stops that too,
	// and the next round makes up for them.
	private CompletableFuture<Void> doChores() {
		CompletableFuture<?> tidied = Futures.done();
		if (System.nanoTime() - this.nextTidy >= 0) {
			this.nextTidy = System.nanoTime() + this.settings.lease().toNanos();
			tidied = tidy(false);
		}
		return Futures
			.ignoreFailure(CompletableFuture.allOf(tidied, this.limitsApplied ? Futures.done() : applyLimits(),
					this.maintenance.announcement().get(), this.maintenance.errands().get(),
					this.watcher.keepListening(), this.results.forwardPending(this.keys, LEFTOVER_PAGES)));
	}

	private CompletableFuture<Void> applyLimits() {
		return Futures.all(
				this.limits.stream()
					.map((limit) -> Futures
						.forEachPage("",
								(gate) -> this.server.run(LuaScript.APPLY_LIMIT,
										this.keys.request().add(limit.name()).add(TaskArguments.rule(limit)).add(gate))
									.thenApply((reply) -> reply.texts().stream().findFirst())))
					.toList())
			.thenRun(() -> this.limitsApplied = true);
	}

	private CompletableFuture<ScriptReply> tidy(boolean leaving) {
		return this.server.run(LuaScript.TIDY, request().add(this.settings.lease().toMillis()).add(leaving));
	}

	@Override
	public CompletableFuture<Void> close() {
		this.watcher.close();
		return CompletableFuture.allOf(this.copies, this.followUps, tidy(true));
	}

	private ScriptArguments request() {
		return this.keys.request().add(this.worker);
	}

	/**
	 * What a queue's workers do for all who use it.
	 *
	 * @param announcement adds the queue to the directory
	 * @param errands does its {@link FollowUpRelay}
	 */
	record QueueMaintenance(Supplier<CompletableFuture<Void>> announcement, Supplier<CompletableFuture<Void>> errands) {
	}

}
