package io.chicory.internal.store.memory;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

import io.chicory.Priority;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.IdleCheck;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.PollResult;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.store.RecoveryResult;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.SettlementResult;

/**
 * Fetches, renews, recovers and settles the tasks of one in-memory queue for one worker.
 * No reply can be lost in memory, so this consumer ignores a poll's sequence number and
 * caches no replies.
 */
final class MemoryConsumer implements QueueConsumer {

	private final MemoryBroker broker;

	private final MemoryQueue queue;

	private final BrokerSettings settings;

	private final String worker;

	private final List<Limit> limits;

	private final QueueListener listener;

	private boolean watching;

	MemoryConsumer(MemoryBroker broker, MemoryQueue queue, BrokerSettings settings, String worker, List<Limit> limits,
			QueueListener listener) {
		this.limits = limits;
		this.broker = broker;
		this.queue = queue;
		this.settings = settings;
		this.worker = worker;
		this.listener = listener;
	}

	@Override
	public CompletableFuture<PollResult> settleAndFetch(long sequence, List<Settlement> settlements, int wanted) {
		PollResult reply;
		synchronized (this.queue) {
			Instant now = this.broker.now();
			List<SettlementResult> results = settlements.stream().map((settlement) -> settle(settlement, now)).toList();
			int dropped = (this.settings.maxDeadLetters() > 0) ? this.broker.discardDeadLetters(this.queue,
					this.queue.deadLetters.trimTo(this.settings.maxDeadLetters())) : 0;
			this.queue.promoteDue(now);
			reply = new PollResult(results, fetch(wanted, now), this.queue.nextDue(now), dropped);
		}
		this.broker.runFollowUps(this.queue);
		return CompletableFuture.completedFuture(reply);
	}

	private List<Delivery> fetch(int wanted, Instant now) {
		List<Delivery> deliveries = new ArrayList<>();
		this.queue.buckets.applyLimits(this.limits, now);
		while (deliveries.size() < wanted && !this.queue.paused) {
			StoredTask task = this.queue.leaseNext(now);
			if (task == null) {
				break;
			}
			if (task.deliveryCount > 0) {
				// The task's lease had expired, and it now has a new permit. It is left
				// to the recovery scan, which counts redeliveries.
				task.owner = "";
				task.readmitted = true;
			}
			else {
				deliveries.add(deliver(task, now));
			}
		}
		return deliveries;
	}

	private SettlementResult settle(Settlement settlement, Instant now) {
		StoredTask task = this.queue.leasedTask(settlement.delivery().receipt(), this.worker);
		if (task == null) {
			// The task may have been cancelled. Any settlement but a report of
			// usage shows that it is not running.
			if (!(settlement instanceof Settlement.ReportUsage)) {
				this.queue.cancelledRuns.remove(settlement.delivery().receipt(), now);
			}
			return new SettlementResult.LeaseLost();
		}
		return new SettlementOperation(this.broker, this.queue, task, this.settings.lease(), now).apply(settlement);
	}

	private Delivery deliver(StoredTask task, Instant now) {
		task.owner = this.worker;
		task.leaseExpiresAt = now.plus(this.settings.lease());
		task.leaseRenewedAt = now;
		task.deliveryCount++;
		task.readmitted = false;
		return task.toDelivery(now);
	}

	@Override
	public void watchForReadyTask() {
		synchronized (this.queue) {
			this.watching = true;
			if (this.queue.hasReady()) {
				notifyIfWatching();
			}
		}
	}

	@Override
	public CompletableFuture<IdleCheck> checkIdle(Duration validFor) {
		synchronized (this.queue) {
			Instant now = this.broker.now();
			Duration nextDue = this.queue.nextDue(now);
			boolean hasWork = this.queue.backlog() > 0 || !this.queue.leased.isEmpty();
			if ((hasWork && !this.queue.paused) || this.queue.deadlines.anyOverdue(now)
					|| (nextDue != null && nextDue.compareTo(Duration.ZERO) <= 0)) {
				return CompletableFuture.completedFuture(IdleCheck.BUSY);
			}
			this.watching = true;
			this.queue.recordRecoveryScan(now, validFor);
			return CompletableFuture.completedFuture(new IdleCheck(true, nextDue));
		}
	}

	void applyLimits() {
		this.queue.buckets.applyLimits(this.limits, this.broker.now());
	}

	void notifyIfWatching() {
		if (this.watching) {
			this.watching = false;
			this.listener.onTaskReady();
		}
	}

	QueueListener listener() {
		return this.listener;
	}

	@Override
	public CompletableFuture<List<String>> renewLeases(List<String> receipts) {
		List<String> lost = new ArrayList<>();
		synchronized (this.queue) {
			Instant now = this.broker.now();
			Instant expiry = now.plus(this.settings.lease());
			for (String receipt : receipts) {
				StoredTask task = this.queue.leasedTask(receipt, this.worker);
				if (task != null) {
					task.leaseExpiresAt = expiry;
					task.leaseRenewedAt = now;
				}
				else {
					this.queue.cancelledRuns.renew(receipt, expiry, now);
					lost.add(receipt);
				}
			}
		}
		return CompletableFuture.completedFuture(lost);
	}

	@Override
	public CompletableFuture<RecoveryResult> claimExpiredLeases(int wanted, int lastDelivery, boolean suspects) {
		List<Delivery> claimed = new ArrayList<>();
		boolean moreExpired = false;
		boolean suspectLeft = false;
		boolean anyOverdue;
		synchronized (this.queue) {
			Instant now = this.broker.now();
			anyOverdue = this.queue.deadlines.anyOverdue(now);
			boolean mayClaim = this.queue.recordRecoveryScan(now, this.settings.lease().dividedBy(2));
			Priority highestReady = this.queue.highestReadyPriority(now);
			for (StoredTask task : this.queue.leasedByPriority()) {
				if (!mayClaim || this.queue.paused || task.leaseExpiresAt.isAfter(now)) {
					continue;
				}
				boolean suspect = task.deliveryCount + 1 == lastDelivery && !task.started;
				// A started task will only be failed, and a task with a limit has its own
				// turn.
				if (!suspect && !task.started && task.bucket == null && highestReady.compareTo(task.priority) < 0) {
					continue;
				}
				if (task.bucket != null && !task.started && !task.readmitted) {
					// A task with a limit needs a new permit before it runs again. So it
					// returns to its waiting list, and keeps its delivery count.
					int deliveryCount = task.deliveryCount;
					this.queue.makeReady(task, now);
					task.deliveryCount = deliveryCount;
				}
				else if (suspect == suspects && claimed.size() < wanted) {
					claimed.add(deliver(task, now));
				}
				else {
					suspectLeft |= suspect;
					moreExpired |= !suspect;
				}
			}
		}
		return CompletableFuture.completedFuture(new RecoveryResult(claimed, moreExpired, suspectLeft, 0, anyOverdue));
	}

	@Override
	public CompletableFuture<Void> close() {
		synchronized (this.queue) {
			this.queue.consumers.remove(this);
		}
		return this.broker.runFollowUps(this.queue);
	}

}
