package io.chicory.internal.store.redis;

import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Exchange;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.store.Recovery;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.StoredResults;
import io.chicory.internal.store.Verdict;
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

	private final ResultRoute results;

	private final Chores chores;

	private final Doorbell doorbell;

	// Completes when every copy of results that has begun has ended.
	private volatile CompletableFuture<Void> copies = Futures.done();

	private volatile CompletableFuture<Void> errands = Futures.done();

	private CompletableFuture<Void> round = Futures.done();

	private volatile boolean limitsApplied;

	private long nextTidy = System.nanoTime();

	RedisConsumer(RedisServer server, QueueKeys keys, String worker, List<Limit> limits, BrokerSettings settings,
			ResultRoute results, Chores chores, Doorbell doorbell) {
		this.server = server;
		this.keys = keys;
		this.worker = worker;
		this.limits = limits;
		this.settings = settings;
		this.results = results;
		this.chores = chores;
		this.doorbell = doorbell;
	}

	@Override
	public CompletableFuture<Exchange> exchange(long sequence, List<Settlement> settlements, int wanted) {
		Finishes finishes = new Finishes(settlements);
		Request request = this.results.addSettings(request())
			.add(sequence)
			.add(QueueKeys.MEMO_TTL.toMillis())
			.add(wanted)
			.add(finishes.others().size())
			.add(this.limits.size());
		finishes.addTo(request, this.results);
		request.add(this.settings.maxDeadLetters());
		this.limits.forEach((limit) -> request.add(limit.name()).add(TaskArguments.rule(limit)));
		finishes.others().forEach((settlement) -> add(request, settlement));
		return this.server.run(Script.EXCHANGE, request).thenApply((reply) -> {
			List<Verdict> verdicts = finishes.verdicts(reply.list(4), reply.list(5));
			if (this.results.isElsewhere()) {
				copyResults(settlements, verdicts, reply.instant(1));
			}
			if (reply.flag(8)) {
				this.errands = this.chores.errands().get();
			}
			this.doorbell.moveTo(reply.list(7).texts());
			return new Exchange(verdicts, Deliveries.read(reply.list(6), reply.instant(0)),
					(reply.number(2) >= 0) ? Duration.ofMillis(reply.number(2)) : null, (int) reply.number(3));
		});
	}

	private void add(Request request, Settlement settlement) {
		Delivery delivery = settlement.delivery();

		if (settlement instanceof Settlement.Finish finish) {
			byte[] outcome = finish.outcome();
			Request begun = (outcome != null) ? begin(request, "report", delivery).add(outcome)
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
		else if (settlement instanceof Settlement.Bury bury) {
			begin(request, "bury", delivery).add(bury.taskId())
				.add(bury.taskName())
				.add(bury.retries())
				.add(bury.error())
				.add(bury.trace());
			this.results.addResult(request, bury.taskId(), bury.result());
		}
		else if (settlement instanceof Settlement.Throttle throttle) {
			TaskArguments.add(begin(request, "throttle", delivery).add(throttle.taskId()), throttle.ticket());
		}
		else if (settlement instanceof Settlement.Charge charge) {
			begin(request, "charge", delivery).add(Objects.toString(charge.cost(), "")).add(charge.pause().toMillis());
		}
		else if (settlement instanceof Settlement.HandBack back) {
			begin(request, "back", delivery).add(back.begun());
		}
		else {
			begin(request, "start", delivery);
		}
	}

	private static Request begin(Request request, String way, Delivery delivery) {
		return request.add(way).add(delivery.receipt()).add(delivery.key());
	}

	private void copyResults(List<Settlement> settlements, List<Verdict> verdicts, Instant stamp) {
		Map<String, byte[]> stamped = new HashMap<>();
		for (int i = 0; i < settlements.size(); i++) {
			if (verdicts.get(i) instanceof Verdict.Applied && settlements.get(i) instanceof Settlement.Ending ending
					&& ending.result() != null) {
				stamped.put(ending.taskId(), StoredResults.stamp(ending.result(), stamp));
			}
		}
		this.copies = CompletableFuture.allOf(this.copies, this.results.copy(this.keys, stamped));
	}

	@Override
	public void watch() {
		this.doorbell.watch();
	}

	@Override
	public CompletableFuture<List<String>> renew(List<String> receipts) {
		Request request = request();
		receipts.forEach(request::add);
		return this.server.run(Script.RENEW, request).thenApply(Reply::texts);
	}

	@Override
	public CompletableFuture<Recovery> recover(int wanted, int lastDelivery, boolean suspects) {
		if (this.round.isDone()) {
			this.round = doChores();
		}
		return this.server
			.run(Script.RECOVER,
					request().add(this.settings.lease().toMillis()).add(wanted).add(lastDelivery).add(suspects))
			.thenApply((reply) -> new Recovery(Deliveries.read(reply.list(4), reply.instant(0)), reply.flag(1),
					reply.flag(2), (int) reply.number(3)));
	}

	// These run beside recovery and report no failure: what stops them stops that too,
	// and the next round makes up for them.
	private CompletableFuture<Void> doChores() {
		CompletableFuture<?> tidied = Futures.done();
		if (System.nanoTime() - this.nextTidy >= 0) {
			this.nextTidy = System.nanoTime() + this.settings.lease().toNanos();
			tidied = tidy(false);
		}
		return Futures.quietly(CompletableFuture.allOf(tidied, this.limitsApplied ? Futures.done() : applyLimits(),
				this.chores.announcement().get(), this.chores.errands().get(), this.doorbell.keepListening(),
				this.results.copyLeftovers(this.keys, LEFTOVER_PAGES)));
	}

	private CompletableFuture<Void> applyLimits() {
		return Futures.all(
				this.limits.stream()
					.map((limit) -> Futures
						.pages("",
								(gate) -> this.server.run(Script.APPLY_LIMIT,
										this.keys.request().add(limit.name()).add(TaskArguments.rule(limit)).add(gate))
									.thenApply((reply) -> reply.texts().stream().findFirst())))
					.toList())
			.thenRun(() -> this.limitsApplied = true);
	}

	private CompletableFuture<Reply> tidy(boolean leaving) {
		return this.server.run(Script.TIDY, request().add(this.settings.lease().toMillis()).add(leaving));
	}

	@Override
	public CompletableFuture<Void> close() {
		this.doorbell.close();
		return CompletableFuture.allOf(this.copies, this.errands, tidy(true));
	}

	private Request request() {
		return this.keys.request().add(this.worker);
	}

	/**
	 * What a queue's workers do for all who use it.
	 *
	 * @param announcement adds the queue to the directory
	 * @param errands does its {@link Errands}
	 */
	record Chores(Supplier<CompletableFuture<Void>> announcement, Supplier<CompletableFuture<Void>> errands) {
	}

}
