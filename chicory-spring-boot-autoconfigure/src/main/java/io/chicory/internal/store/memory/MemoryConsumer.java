package io.chicory.internal.store.memory;

import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskState;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Exchange;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.store.Recovery;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.Verdict;

/**
 * One worker's side of one queue in memory. No answer is ever lost here, so it has no
 * repeats to recognise.
 */
final class MemoryConsumer implements QueueConsumer {

	private final MemoryBroker broker;

	private final MemoryQueue queue;

	private final BrokerSettings settings;

	private final String worker;

	private final Map<String, Limit> limits;

	private final Listener listener;

	private boolean watching;

	MemoryConsumer(MemoryBroker broker, MemoryQueue queue, BrokerSettings settings, String worker, List<Limit> limits,
			Listener listener) {
		this.limits = limits.stream().collect(Collectors.toMap(Limit::name, Function.identity()));
		this.broker = broker;
		this.queue = queue;
		this.settings = settings;
		this.worker = worker;
		this.listener = listener;
	}

	@Override
	public CompletableFuture<Exchange> exchange(long sequence, List<Settlement> settlements, int wanted) {
		Exchange exchange;
		synchronized (this.queue) {
			Instant now = this.broker.now();
			List<Verdict> verdicts = settlements.stream().map((settlement) -> settle(settlement, now)).toList();
			int dropped = (this.settings.maxDeadLetters() > 0)
					? this.broker.discard(this.queue, this.queue.dead.trimTo(this.settings.maxDeadLetters())) : 0;
			this.queue.promote(now);
			exchange = new Exchange(verdicts, fetch(wanted, now), this.queue.nextDue(now), dropped);
		}
		this.broker.followUp(this.queue);
		return CompletableFuture.completedFuture(exchange);
	}

	private List<Delivery> fetch(int wanted, Instant now) {
		List<Delivery> deliveries = new ArrayList<>();
		this.queue.gates.first(this.limits, now);
		while (deliveries.size() < wanted && !this.queue.paused) {
			StoredTask task = this.queue.take(this.limits, now);
			if (task == null) {
				break;
			}
			if (task.deliveries > 0) {
				// Its worker died. It goes back to recovery, which counts deliveries,
				// with its new permit.
				task.owner = "";
				task.granted = true;
			}
			else {
				deliveries.add(deliver(task, now));
			}
		}
		return deliveries;
	}

	private Verdict settle(Settlement settlement, Instant now) {
		StoredTask task = owned(settlement.delivery().receipt());
		if (task == null) {
			return new Verdict.LeaseLost();
		}
		if (!(settlement instanceof Settlement.HandBack untried) || untried.begun()) {
			task.unknownSince = null;
		}
		if (settlement instanceof Settlement.Finish finish) {
			this.broker.end(this.queue, task, finish.result(), finish.outcome(), false);
		}
		else if (settlement instanceof Settlement.Bury bury) {
			this.queue.dead.add(this.queue.name, bury, now);
			this.broker.end(this.queue, task, bury.result(), bury.result(), true);
		}
		else if (settlement instanceof Settlement.Suspend suspend) {
			// What it waits for may have come while it was unwinding.
			boolean waiting = this.queue.flows.open(task.id).waitingIn != null;
			this.queue.delay(task, TaskState.WAITING,
					waiting ? Objects.requireNonNullElse(suspend.deadline(), Instant.MAX) : now, now);
		}
		else if (settlement instanceof Settlement.RetryLater retry) {
			task.data = retry.data();
			this.queue.delay(task, TaskState.RETRY, now.plus(retry.delay()), now);
		}
		else if (settlement instanceof Settlement.Postpone postpone) {
			task.unknownSince = postpone.unknownSince();
			this.queue.delay(task, TaskState.SCHEDULED, now.plus(postpone.delay()), now);
		}
		else if (settlement instanceof Settlement.Throttle throttle) {
			task.turn = task.number;
			this.queue.gates.issue(task, throttle.ticket());
			this.queue.makeReady(task, now);
		}
		else if (settlement instanceof Settlement.Charge charge) {
			this.queue.gates.change(task, now, (gate) -> {
				gate.charge(task, charge.cost(), now);
				this.queue.gates.pause(gate.limit, now.plus(charge.pause()));
			});
		}
		else if (settlement instanceof Settlement.HandBack back) {
			this.queue.takeBack(task, back.begun(), now);
		}
		else {
			this.queue.start(task);
			task.leaseEnds = now.plus(this.settings.lease());
			return new Verdict.Started(task.receipt());
		}
		return new Verdict.Applied();
	}

	private Delivery deliver(StoredTask task, Instant now) {
		task.owner = this.worker;
		task.leaseEnds = now.plus(this.settings.lease());
		task.deliveries++;
		task.granted = false;
		return task.toDelivery(now);
	}

	private @Nullable StoredTask owned(String receipt) {
		StoredTask task = this.queue.leased.get(receipt);
		return (task != null && task.owner.equals(this.worker)) ? task : null;
	}

	@Override
	public void watch() {
		synchronized (this.queue) {
			this.watching = true;
			if (this.queue.hasReady()) {
				ring();
			}
		}
	}

	void applyLimits() {
		this.queue.gates.apply(this.limits, this.broker.now());
	}

	void ring() {
		if (this.watching) {
			this.watching = false;
			this.listener.mayHaveWork();
		}
	}

	Listener listener() {
		return this.listener;
	}

	@Override
	public CompletableFuture<List<String>> renew(List<String> receipts) {
		List<String> lost = new ArrayList<>();
		synchronized (this.queue) {
			for (String receipt : receipts) {
				StoredTask task = owned(receipt);
				if (task != null) {
					task.leaseEnds = this.broker.now().plus(this.settings.lease());
				}
				else {
					lost.add(receipt);
				}
			}
		}
		return CompletableFuture.completedFuture(lost);
	}

	@Override
	public CompletableFuture<Recovery> recover(int wanted, int lastDelivery, boolean suspects) {
		List<Delivery> taken = new ArrayList<>();
		boolean more = false;
		boolean suspectLeft = false;
		synchronized (this.queue) {
			Instant now = this.broker.now();
			boolean attended = this.queue.attend(now, this.settings.lease().dividedBy(2));
			for (StoredTask task : List.copyOf(this.queue.leased.values())) {
				if (!attended || this.queue.paused || task.leaseEnds.isAfter(now)) {
					continue;
				}
				boolean suspect = task.deliveries + 1 == lastDelivery && !task.started;
				if (task.gate != null && !task.started && !task.granted) {
					int deliveries = task.deliveries;
					this.queue.makeReady(task, now);
					task.deliveries = deliveries;
				}
				else if (suspect == suspects && taken.size() < wanted) {
					taken.add(deliver(task, now));
				}
				else {
					suspectLeft |= suspect;
					more |= !suspect;
				}
			}
		}
		return CompletableFuture.completedFuture(new Recovery(taken, more, suspectLeft, 0));
	}

	@Override
	public CompletableFuture<Void> close() {
		synchronized (this.queue) {
			this.queue.consumers.remove(this);
		}
		return this.broker.followUp(this.queue);
	}

}
