package io.chicory.internal.worker.dispatch;

import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.ObjLongConsumer;
import java.util.function.Predicate;
import java.util.function.Supplier;

import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.IdleCheck;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.PollResult;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.store.RecoveryResult;
import io.chicory.internal.store.SettlementResult;
import io.chicory.internal.support.ThrottledLog;
import io.chicory.internal.worker.execution.Completion;
import io.chicory.internal.worker.execution.LeasedTask;

/**
 * Sends a worker's requests for one queue to the broker, one request at a time. Most are
 * polls, which settle the tasks that have ended and fetch tasks for the free worker slots
 * in one round trip. The others are recovery scans, which claim the tasks of dead
 * workers.
 * <p>
 * Batches form by themselves, from the tasks that end while a request is in flight. The
 * {@link Dispatcher} has one poller for each queue, and calls it only inside a turn.
 * <p>
 * A queue's cap bounds the tasks that the worker holds, and not only those that run. So a
 * fetched task never waits for the cap, and the backlog stays with the broker.
 */
final class QueuePoller implements Quarantine.SuspectQueue {

	private static final long MAX_RECOVERY_SCAN_INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(5);

	private static final long SCAN_DELAY_AFTER_IDLE_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

	private final ThrottledLog log = new ThrottledLog(QueuePoller.class);

	private final String queue;

	private final int cap;

	private final int maxDeliveries;

	private final DispatcherMailbox mailbox;

	private final TaskSlots slots;

	private final Quarantine quarantine;

	private final Drain drain;

	private final CompletionRecorder recorder;

	private final DispatcherHealth dispatcherHealth;

	private final IdleQueues idleQueues;

	private final Consumer<String> onOverdue;

	private final QueueConsumer consumer;

	private final LeaseKeeper leases;

	private final SettlementBuffer settlements;

	private final FetchScheduler fetchScheduler;

	private final PollHealth health;

	private final ActivityReporter activity;

	private final LeasedTaskTracker tasks;

	private final long recoveryScanIntervalNanos;

	private final Deadline nextRecoveryScan;

	private final RequestInFlight request = new RequestInFlight();

	// Whether the last recovery scan left expired leases unclaimed.
	private boolean leasesExpired;

	private long lastFetchAt;

	private boolean suspended;

	QueuePoller(String queue, List<Limit> limits, Broker broker, DispatchContext context, long now) {
		DispatchSettings settings = context.settings();
		this.queue = queue;
		this.cap = settings.capOf(queue);
		this.maxDeliveries = settings.maxDeliveries();
		this.mailbox = context.mailbox();
		this.slots = context.slots();
		this.quarantine = context.quarantine();
		this.drain = context.drain();
		this.recorder = context.recorder();
		this.dispatcherHealth = context.health();
		this.idleQueues = context.idleQueues();
		this.onOverdue = context.onOverdue();
		this.consumer = broker.openConsumer(queue, settings.workerId(), limits, new NotificationHandler());
		this.leases = new LeaseKeeper(queue, this.consumer::renewLeases, this.mailbox, settings.lease(), now);
		this.settlements = new SettlementBuffer(this.leases);
		this.fetchScheduler = new FetchScheduler(this.consumer::watchForReadyTask, now);
		this.activity = new ActivityReporter(queue, broker.inspector(), now);
		this.tasks = new LeasedTaskTracker(queue, settings.workerId(), this.mailbox, this.leases, this.settlements,
				context.prefetch(), this.fetchScheduler, this::onStored, this.request::isInFlight, context.health());
		this.recoveryScanIntervalNanos = Math.min(settings.lease().toNanos() / 6, MAX_RECOVERY_SCAN_INTERVAL_NANOS);
		this.nextRecoveryScan = Deadline.dueAt(now);
		this.health = new PollHealth(queue, this.recoveryScanIntervalNanos, context.outageLogs().get(), now);
		this.lastFetchAt = now;
	}

	String queue() {
		return this.queue;
	}

	/** Counts the queue's running and waiting tasks, and the tasks being fetched. */
	int load() {
		return this.tasks.count() + this.request.reservedSlots();
	}

	/** Returns the most that the queue's {@link #load} may be. */
	int cap() {
		return this.cap;
	}

	@Override
	public boolean isAtCap() {
		return this.tasks.count() >= this.cap;
	}

	long lastFetchAt() {
		return this.lastFetchAt;
	}

	boolean wantsSlots() {
		return this.fetchScheduler.shouldFetch() || this.leasesExpired || this.request.reservedSlots() > 0;
	}

	boolean isRecovering() {
		return this.leasesExpired && !isAtCap();
	}

	boolean hasSettlements() {
		return this.settlements.hasSettlements();
	}

	/** Tells whether the worker has nothing of this queue in hand. */
	boolean isQuiet() {
		return this.tasks.count() == 0 && !this.request.isInFlight() && !this.settlements.needsPoll()
				&& !this.activity.hasCounts() && !isFailing();
	}

	CompletableFuture<IdleCheck> checkIdle(Duration validFor) {
		return this.consumer.checkIdle(validFor);
	}

	/** Notes that the queue is idle, and gets no turns until {@link #resume}. */
	void suspend() {
		this.suspended = true;
		this.leasesExpired = false;
		this.health.suspend();
	}

	void resume(long now) {
		this.suspended = false;
		this.health.resume(now);
		this.fetchScheduler.markWorkAvailable();
		// The task that has woken the queue does not wait for an overdue scan.
		if (this.nextRecoveryScan.isDue(now)) {
			this.nextRecoveryScan.setIn(SCAN_DELAY_AFTER_IDLE_NANOS, now);
		}
	}

	/** Tells whether no poll has succeeded lately. Any thread may call this. */
	boolean isStalled(long now) {
		return this.health.isStalled(now);
	}

	@Override
	public boolean isFailing() {
		return this.health.isFailing();
	}

	@Override
	public boolean maySend(long now) {
		return !this.request.isInFlight() && this.health.maySend(now);
	}

	@Override
	public boolean holds(LeasedTask task) {
		return this.leases.holds(task);
	}

	@Override
	public void scanNow(long now) {
		this.nextRecoveryScan.setIn(0, now);
	}

	@Override
	public void claimSuspect(long now) {
		// A poll that has to be repeated may have fetched tasks up to the cap already.
		if (this.cap == DispatchSettings.NO_CAP || !this.settlements.needsPoll()) {
			recover(1, true, now);
		}
	}

	/** Does the due work that need not wait for the request in flight. */
	void step(long now) {
		this.leases.step(now);
		if (this.request.giveUpIfLost(now)) {
			this.leasesExpired = false;
			this.fetchScheduler.markWorkAvailable();
		}
		this.fetchScheduler.step(now);
		this.activity.step(now);
	}

	/** Repairs the account of the queue's tasks after an {@link Error}. */
	void audit(Set<LeasedTask> inSlots) {
		this.tasks.audit(inSlots);
	}

	long maxSleep(long now) {
		return Math.min(Math.min(this.leases.maxSleep(now), this.fetchScheduler.maxSleep(now)),
				Math.min(this.nextRecoveryScan.maxSleep(now), this.health.maxSleep(now)));
	}

	/**
	 * Sends the most urgent request, if any is needed.
	 * @param freeSlots the most tasks that the request may fetch or claim
	 */
	void sendNextRequest(int freeSlots, long now) {
		int allowed = Math.min(freeSlots, QueueConsumer.MAX_BATCH);
		// A dead worker's tasks have waited longest, so they get the worker slots first.
		int wanted = this.leasesExpired ? 0 : allowed;
		if (this.nextRecoveryScan.isDue(now) && !this.drain.hasBegun()) {
			this.nextRecoveryScan.setIn(this.recoveryScanIntervalNanos, now);
			recover(0, false, now);
		}
		else if (this.settlements.needsPoll() || this.fetchScheduler.isPollDue(now) || wanted > 0) {
			poll(wanted, now);
		}
		else if (allowed > 0) {
			recover(allowed, false, now);
		}
	}

	private void poll(int freeSlots, long now) {
		SettlementBuffer.SettlementBatch batch = this.settlements.nextBatch();
		// A task whose settlement did not fit in this batch still holds its lease.
		// Fetching fewer tasks keeps such settlements from piling up.
		int wanted = Math.max(0, freeSlots - this.settlements.backlog());
		this.fetchScheduler.onPollSent(wanted, now);
		request(wanted, now, () -> this.consumer.settleAndFetch(batch.sequence(), batch.settlements(), wanted),
				isRoutine(this.health.isFailing()), (result, repliedAt) -> onPollResult(wanted, result, repliedAt));
	}

	// The I/O thread may handle a poll's result only if that logs nothing. This must
	// exclude every case in which onPollResult logs or calls the application's meters.
	private static Predicate<PollResult> isRoutine(boolean afterFailure) {
		return (result) -> !afterFailure && result.droppedDeadLetters() == 0
				&& result.settlementResults().stream().noneMatch(SettlementResult.Refused.class::isInstance);
	}

	private void onPollResult(int wanted, PollResult result, long now) {
		this.health.onSuccess(now);
		this.dispatcherHealth.onProgress();
		try {
			this.settlements.onResults(result.settlementResults());
			this.fetchScheduler.onPollResult(wanted, result, now);
		}
		finally {
			accept(result.deliveries(), now);
		}
		if (result.droppedDeadLetters() > 0) {
			this.recorder.onDeadLettersDropped(this.queue, result.droppedDeadLetters());
		}
	}

	private void onStored(Completion completion) {
		this.activity.count(completion.tally());
		this.recorder.onStored(completion);
	}

	private void recover(int wanted, boolean suspects, long now) {
		request(wanted, now, () -> this.consumer.claimExpiredLeases(wanted, this.maxDeliveries, suspects),
				(result) -> false, (result, repliedAt) -> onRecoveryResult(suspects, result, repliedAt));
	}

	private void onRecoveryResult(boolean suspects, RecoveryResult result, long now) {
		this.leasesExpired = result.moreExpired();
		List<LeasedTask> claimed = accept(result.deliveries(), now);
		this.quarantine.onRecovery(this, result.suspectWaiting(), suspects ? claimed : List.of(), now);
		if (result.anyOverdue()) {
			this.onOverdue.accept(this.queue);
		}
		if (result.deletedEntries() > 0) {
			this.log.warn(result.deletedEntries() + " task(s) of queue '" + this.queue
					+ "' cannot be recovered, as something else has deleted their entries");
		}
	}

	private <T> void request(int wanted, long now, Supplier<CompletableFuture<T>> request, Predicate<T> isRoutine,
			ObjLongConsumer<T> onReply) {
		this.idleQueues.activate(this, now);
		long id = this.request.begin(wanted, now);
		if (wanted > 0) {
			this.lastFetchAt = now;
		}
		this.mailbox.request(request, isRoutine, (reply, repliedAt) -> {
			if (this.request.end(id)) {
				onReply.accept(reply, repliedAt);
			}
		}, (failure, failedAt) -> {
			if (this.request.end(id)) {
				onFailure(failure, failedAt);
			}
		});
	}

	private void onFailure(Throwable failure, long now) {
		this.leasesExpired = false;
		this.fetchScheduler.markWorkAvailable();
		this.dispatcherHealth.onFailure(failure);
		this.health.onFailure(failure, now);
	}

	private List<LeasedTask> accept(List<Delivery> deliveries, long now) {
		List<LeasedTask> accepted = this.tasks.addAll(deliveries, now);
		if (this.drain.hasBegun()) {
			accepted.forEach(this.tasks::release);
		}
		else {
			this.slots.addAll(accepted, this.tasks);
		}
		return accepted;
	}

	CompletableFuture<Void> close() {
		this.settlements.abandon();
		return CompletableFuture.allOf(this.suspended ? Futures.done() : this.activity.send(), this.consumer.close());
	}

	/** Turns the broker's notifications, which come on any thread, into messages. */
	private final class NotificationHandler implements QueueConsumer.QueueListener {

		@Override
		public void onTaskReady() {
			QueuePoller.this.mailbox.executeRoutine((now) -> {
				QueuePoller.this.idleQueues.activate(QueuePoller.this, now);
				QueuePoller.this.fetchScheduler.markWorkAvailable();
			});
		}

		@Override
		public void onNextDueChanged() {
			QueuePoller.this.mailbox.execute((now) -> {
				QueuePoller.this.idleQueues.onNextDueChanged(QueuePoller.this, now);
				QueuePoller.this.fetchScheduler.pollNow(now);
			});
		}

		@Override
		public void onTaskCancelled(String receipt) {
			QueuePoller.this.mailbox.execute((now) -> QueuePoller.this.leases.cancel(receipt, now));
		}

	}

}
