package io.chicory.internal.worker;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Lease;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.PollResult;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.SettlementResult;
import io.chicory.internal.support.ThrottledLog;

/**
 * A worker's conversation with one queue: one request at a time, each of which settles
 * whatever has finished and refills the free slots. Batches form by themselves, from what
 * ends during a round trip. It belongs to the dispatcher, except where a method says
 * otherwise.
 */
final class QueuePoller {

	private static final long MAX_BACKOFF_NANOS = TimeUnit.SECONDS.toNanos(1);

	private static final long MAX_RECOVERY_SCAN_INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(5);

	private final ThrottledLog log = new ThrottledLog(QueuePoller.class);

	private final String queue;

	private final String workerId;

	private final Workshop shop;

	private final QueueConsumer consumer;

	private final LeaseKeeper leases;

	private final SettlementBuffer settlements;

	private final FetchScheduler fetchScheduler;

	private final PollHealth health;

	private final ActivityReporter activity;

	private final long recoveryScanIntervalNanos;

	private final Deadline nextRecoveryScan = Deadline.dueNow();

	private volatile boolean requestInFlight;

	private boolean leasesExpired;

	private int taskCount;

	private int reservedSlots;

	private long lastFetchAt = System.nanoTime();

	QueuePoller(String queue, Broker broker, List<Limit> limits, String workerId, Workshop shop) {
		this.queue = queue;
		this.workerId = workerId;
		this.shop = shop;
		this.consumer = broker.openConsumer(queue, workerId, limits, new NotificationHandler());
		this.leases = new LeaseKeeper(queue, this.consumer, shop.inbox(), shop.settings().lease());
		this.settlements = new SettlementBuffer(this.leases);
		this.fetchScheduler = new FetchScheduler(this.consumer);
		this.activity = new ActivityReporter(queue, broker.inspector());
		this.recoveryScanIntervalNanos = Math.min(shop.settings().lease().toNanos() / 6,
				MAX_RECOVERY_SCAN_INTERVAL_NANOS);
		this.health = new PollHealth(queue, Math.min(this.recoveryScanIntervalNanos, MAX_BACKOFF_NANOS));
	}

	String queue() {
		return this.queue;
	}

	/**
	 * Describes the hold on a job. May be called from any thread.
	 */
	Lease lease(LeasedTask task) {
		return new Lease(this.queue, this.workerId, task.delivery().receipt(),
				new String(task.delivery().indexKey(), StandardCharsets.UTF_8));
	}

	/** Returns the calling thread's source of jitter. */
	RandomGenerator jitter() {
		return this.shop.jitter().get();
	}

	PollHealth health() {
		return this.health;
	}

	/**
	 * Counts the slots that its jobs take, and those that a request under way may fill.
	 */
	int load() {
		return this.taskCount + this.reservedSlots;
	}

	long lastFetchAt() {
		return this.lastFetchAt;
	}

	boolean wantsSlots() {
		return this.fetchScheduler.shouldFetch() || this.leasesExpired || this.reservedSlots > 0;
	}

	boolean isRecovering() {
		return this.leasesExpired;
	}

	boolean hasSettlements() {
		return this.settlements.hasSettlements();
	}

	boolean holds(LeasedTask task) {
		return this.leases.holds(task);
	}

	/** Acts on the alarms that need no turn. */
	void step(long now) {
		this.leases.step(now);
		this.fetchScheduler.step(now);
		this.activity.step(now);
	}

	long maxSleep(long now) {
		return Math.min(Math.min(this.leases.maxSleep(now), this.fetchScheduler.maxSleep(now)),
				Math.min(this.nextRecoveryScan.maxSleep(now), this.health.maxSleep(now)));
	}

	boolean maySend(long now) {
		return !this.requestInFlight && this.health.maySend(now);
	}

	/**
	 * Makes the most urgent request, if there is any, taking no more than so many slots.
	 */
	void sendNextRequest(int slots, long now) {
		int allowed = Math.min(slots, QueueConsumer.MAX_BATCH);
		// A dead worker's tasks have waited longest, so they get the slots first.
		int wanted = this.leasesExpired ? 0 : allowed;
		if (this.nextRecoveryScan.isDue(now) && !this.shop.isDraining()) {
			this.nextRecoveryScan.setIn(this.recoveryScanIntervalNanos);
			recover(0, false);
		}
		else if (this.settlements.needsPoll() || this.fetchScheduler.isPollDue(now) || wanted > 0) {
			poll(wanted, now);
		}
		else if (allowed > 0) {
			recover(allowed, false);
		}
	}

	private void poll(int slots, long now) {
		SettlementBuffer.SettlementBatch batch = this.settlements.nextBatch();
		// Outcomes that wait their turn hold leases too, and must not pile up.
		int wanted = Math.max(0, slots - this.settlements.backlog());
		this.fetchScheduler.onPollSent(wanted, now);
		request(wanted, () -> this.consumer.settleAndFetch(batch.sequence(), batch.settlements(), wanted),
				isRoutine(this.health.isFailing()), (result) -> {
					this.health.onSuccess();
					this.settlements.onResults(result.settlementResults());
					this.fetchScheduler.onPollResult(wanted, result);
					accept(result.deliveries());
					if (result.droppedDeadLetters() > 0) {
						this.shop.notices().onDeadLettersDropped(this.queue, result.droppedDeadLetters());
					}
				});
	}

	private static Predicate<PollResult> isRoutine(boolean afterFailure) {
		return (result) -> !afterFailure && result.droppedDeadLetters() == 0
				&& result.settlementResults().stream().noneMatch(SettlementResult.Refused.class::isInstance);
	}

	void recover(int wanted, boolean suspects) {
		request(wanted, () -> this.consumer.claimExpiredLeases(wanted, this.shop.settings().maxDeliveries(), suspects),
				(recovery) -> false, (recovery) -> {
					this.leasesExpired = recovery.moreExpired();
					List<LeasedTask> taken = accept(recovery.deliveries());
					this.shop.quarantine().onRecovery(this, recovery.suspectWaiting(), suspects ? taken : List.of());
					if (recovery.deletedEntries() > 0) {
						this.log.warn(recovery.deletedEntries() + " task(s) of queue '" + this.queue
								+ "' cannot be recovered, as something else has deleted their entries");
					}
				});
	}

	private <T> void request(int slots, Supplier<CompletableFuture<T>> request, Predicate<T> isRoutine,
			Consumer<T> onReply) {
		this.requestInFlight = true;
		this.reservedSlots = slots;
		if (slots > 0) {
			this.lastFetchAt = System.nanoTime();
		}
		this.shop.inbox().request(request, isRoutine, (reply) -> {
			this.requestInFlight = false;
			this.reservedSlots = 0;
			onReply.accept(reply);
		}, (failure) -> {
			this.requestInFlight = false;
			this.reservedSlots = 0;
			this.leasesExpired = false;
			this.fetchScheduler.markWorkAvailable();
			this.health.onFailure(failure);
		});
	}

	// A delivery that is already running here comes again if its lease ran out unnoticed,
	// or if Redis forgot the group. The run goes on.
	private List<LeasedTask> accept(List<Delivery> deliveries) {
		List<LeasedTask> accepted = new ArrayList<>(deliveries.size());
		for (Delivery delivery : deliveries) {
			LeasedTask task = new LeasedTask(this, delivery);
			if (this.leases.add(task)) {
				this.shop.prefetch().onReceived(delivery);
				accepted.add(task);
			}
		}
		this.taskCount += accepted.size();
		if (this.shop.isDraining()) {
			accepted.forEach(this::release);
		}
		else {
			this.shop.slots().addAll(accepted);
		}
		return accepted;
	}

	/** Gives up a job that has not begun. */
	void release(LeasedTask task) {
		// An at-most-once task that another worker started must never be ready again.
		end(task, task.delivery().started() ? Completion.ABANDONED : Completion.release(task));
	}

	/**
	 * Takes a job's report. May be called from any thread.
	 * @param slotIsFree whether no other job has taken its slot
	 */
	void complete(LeasedTask task, Completion completion, long nanos, boolean slotIsFree) {
		this.shop.inbox().post(() -> {
			this.shop.prefetch().onTaskEnded(nanos);
			end(task, completion);
		});
		// Otherwise there is nothing to do for it until the answer comes, which wakes the
		// dispatcher.
		if (slotIsFree || !this.requestInFlight) {
			this.shop.inbox().wake();
		}
	}

	private void end(LeasedTask task, Completion completion) {
		this.taskCount--;
		if (completion.settlement() == null) {
			this.leases.remove(task);
			return;
		}
		if (task.delivery().holdsPermit()) {
			// Its permit comes free, so the same exchange can take the next in line.
			this.fetchScheduler.markWorkAvailable();
		}
		this.settlements.add(task, completion.settlement(), (stored) -> {
			if (stored) {
				this.activity.count(completion.tally());
				this.shop.notices().onStored(completion);
			}
		});
	}

	/**
	 * Has the broker acknowledge an at-most-once job, and tells whether it may run. May
	 * be called from any thread.
	 */
	CompletableFuture<Boolean> acknowledge(LeasedTask task) {
		CompletableFuture<Boolean> confirmed = new CompletableFuture<>();
		this.shop.inbox()
			.execute(() -> this.settlements.add(task, new Settlement.Start(task.delivery()), confirmed::complete));
		return confirmed;
	}

	/**
	 * Tells a job's limit what it has used. May be called from any thread.
	 */
	void reportUsage(LeasedTask task, @Nullable Long cost, Duration pause) {
		this.shop.inbox()
			.execute(() -> this.settlements.addUsageReport(task,
					new Settlement.ReportUsage(task.delivery(), cost, pause)));
	}

	void scanNow() {
		this.nextRecoveryScan.setIn(0);
	}

	CompletableFuture<Void> close() {
		this.settlements.abandon();
		return CompletableFuture.allOf(this.activity.send(), this.consumer.close());
	}

	private final class NotificationHandler implements QueueConsumer.QueueListener {

		@Override
		public void onTaskReady() {
			QueuePoller.this.shop.inbox().executeRoutine(() -> QueuePoller.this.fetchScheduler.markWorkAvailable());
		}

		@Override
		public void onNextDueChanged() {
			QueuePoller.this.shop.inbox().execute(() -> QueuePoller.this.fetchScheduler.pollNow());
		}

		@Override
		public void onTaskCancelled(String receipt) {
			QueuePoller.this.shop.inbox().execute(() -> QueuePoller.this.leases.cancel(receipt));
		}

	}

}
