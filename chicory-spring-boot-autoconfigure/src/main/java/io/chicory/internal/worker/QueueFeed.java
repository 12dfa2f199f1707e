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
import io.chicory.internal.store.Exchange;
import io.chicory.internal.store.Lease;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.Verdict;
import io.chicory.internal.support.ThrottledLog;

/**
 * A worker's conversation with one queue: one request at a time, each of which settles
 * whatever has finished and refills the free slots. Batches form by themselves, from what
 * ends during a round trip. It belongs to the dispatcher, except where a method says
 * otherwise.
 */
final class QueueFeed {

	private static final long LONGEST_PAUSE_NANOS = TimeUnit.SECONDS.toNanos(1);

	private static final long LONGEST_PATROL_NANOS = TimeUnit.SECONDS.toNanos(5);

	private final ThrottledLog log = new ThrottledLog(QueueFeed.class);

	private final String queue;

	private final String worker;

	private final Workshop shop;

	private final QueueConsumer consumer;

	private final LeaseKeeper leases;

	private final Settler settler;

	private final Appetite appetite;

	private final Progress progress;

	private final ActivityReport activity;

	private final long patrolNanos;

	private final Alarm patrol = Alarm.ringingNow();

	private volatile boolean asking;

	private boolean leasesExpired;

	private int jobs;

	private int reserved;

	private long lastTurn = System.nanoTime();

	QueueFeed(String queue, Broker broker, List<Limit> limits, String worker, Workshop shop) {
		this.queue = queue;
		this.worker = worker;
		this.shop = shop;
		this.consumer = broker.consume(queue, worker, limits, new Hints());
		this.leases = new LeaseKeeper(queue, this.consumer, shop.inbox(), shop.settings().lease());
		this.settler = new Settler(this.leases);
		this.appetite = new Appetite(this.consumer);
		this.activity = new ActivityReport(queue, broker.inspector());
		this.patrolNanos = Math.min(shop.settings().lease().toNanos() / 6, LONGEST_PATROL_NANOS);
		this.progress = new Progress(queue, Math.min(this.patrolNanos, LONGEST_PAUSE_NANOS));
	}

	String queue() {
		return this.queue;
	}

	/**
	 * Describes the hold on a job. May be called from any thread.
	 */
	Lease lease(Job job) {
		return new Lease(this.queue, this.worker, job.delivery().receipt(),
				new String(job.delivery().key(), StandardCharsets.UTF_8));
	}

	/** Returns the calling thread's source of jitter. */
	RandomGenerator jitter() {
		return this.shop.jitter().get();
	}

	Progress progress() {
		return this.progress;
	}

	/**
	 * Counts the slots that its jobs take, and those that a request under way may fill.
	 */
	int load() {
		return this.jobs + this.reserved;
	}

	long lastTurn() {
		return this.lastTurn;
	}

	boolean wantsSlots() {
		return this.appetite.isHungry() || this.leasesExpired || this.reserved > 0;
	}

	boolean isRecovering() {
		return this.leasesExpired;
	}

	boolean hasSettlements() {
		return this.settler.hasSettlements();
	}

	boolean holds(Job job) {
		return this.leases.holds(job);
	}

	/** Acts on the alarms that need no turn. */
	void step(long now) {
		this.leases.step(now);
		this.appetite.step(now);
		this.activity.step(now);
	}

	long sleepLimit(long now) {
		return Math.min(Math.min(this.leases.sleepLimit(now), this.appetite.sleepLimit(now)),
				Math.min(this.patrol.sleepLimit(now), this.progress.sleepLimit(now)));
	}

	boolean mayAsk(long now) {
		return !this.asking && this.progress.mayAsk(now);
	}

	/**
	 * Makes the most urgent request, if there is any, taking no more than so many slots.
	 */
	void ask(int slots, long now) {
		int allowed = Math.min(slots, QueueConsumer.MAX_BATCH);
		// A dead worker's tasks have waited longest, so they get the slots first.
		int wanted = this.leasesExpired ? 0 : allowed;
		if (this.patrol.hasRung(now) && !this.shop.isDraining()) {
			this.patrol.setIn(this.patrolNanos);
			recover(0, false);
		}
		else if (this.settler.needsExchange() || this.appetite.isPollDue(now) || wanted > 0) {
			exchange(wanted, now);
		}
		else if (allowed > 0) {
			recover(allowed, false);
		}
	}

	private void exchange(int slots, long now) {
		Settler.Batch batch = this.settler.next();
		// Outcomes that wait their turn hold leases too, and must not pile up.
		int wanted = Math.max(0, slots - this.settler.backlog());
		this.appetite.onAsked(wanted, now);
		request(wanted, () -> this.consumer.exchange(batch.sequence(), batch.settlements(), wanted),
				isRoutine(this.progress.isFailing()), (exchange) -> {
					this.progress.onExchange();
					this.settler.onVerdicts(exchange.verdicts());
					this.appetite.onAnswer(wanted, exchange);
					accept(exchange.deliveries());
					if (exchange.droppedDeadLetters() > 0) {
						this.shop.notices().droppedDeadLetters(this.queue, exchange.droppedDeadLetters());
					}
				});
	}

	private static Predicate<Exchange> isRoutine(boolean afterFailure) {
		return (exchange) -> !afterFailure && exchange.droppedDeadLetters() == 0
				&& exchange.verdicts().stream().noneMatch(Verdict.Refused.class::isInstance);
	}

	void recover(int wanted, boolean suspects) {
		request(wanted, () -> this.consumer.recover(wanted, this.shop.settings().maxDeliveries(), suspects),
				(recovery) -> false, (recovery) -> {
					this.leasesExpired = recovery.moreExpired();
					List<Job> taken = accept(recovery.deliveries());
					this.shop.quarantine().onRecovery(this, recovery.suspectWaiting(), suspects ? taken : List.of());
					if (recovery.vanished() > 0) {
						this.log.warn(recovery.vanished() + " task(s) of queue '" + this.queue
								+ "' cannot be recovered, as something else has deleted their entries");
					}
				});
	}

	private <T> void request(int slots, Supplier<CompletableFuture<T>> request, Predicate<T> isRoutine,
			Consumer<T> onAnswer) {
		this.asking = true;
		this.reserved = slots;
		if (slots > 0) {
			this.lastTurn = System.nanoTime();
		}
		this.shop.inbox().ask(request, isRoutine, (answer) -> {
			this.asking = false;
			this.reserved = 0;
			onAnswer.accept(answer);
		}, (failure) -> {
			this.asking = false;
			this.reserved = 0;
			this.leasesExpired = false;
			this.appetite.whet();
			this.progress.onFailure(failure);
		});
	}

	// A delivery that is already running here comes again if its lease ran out unnoticed,
	// or if Redis forgot the group. The run goes on.
	private List<Job> accept(List<Delivery> deliveries) {
		List<Job> accepted = new ArrayList<>(deliveries.size());
		for (Delivery delivery : deliveries) {
			Job job = new Job(this, delivery);
			if (this.leases.add(job)) {
				this.shop.prefetch().onReceived(delivery);
				accepted.add(job);
			}
		}
		this.jobs += accepted.size();
		if (this.shop.isDraining()) {
			accepted.forEach(this::handBack);
		}
		else {
			this.shop.slots().addAll(accepted);
		}
		return accepted;
	}

	/** Gives up a job that has not begun. */
	void handBack(Job job) {
		// An at-most-once task that another worker started must never be ready again.
		end(job, job.delivery().started() ? Report.ABANDONED : Report.handBack(job));
	}

	/**
	 * Takes a job's report. May be called from any thread.
	 * @param slotIsFree whether no other job has taken its slot
	 */
	void report(Job job, Report report, long nanos, boolean slotIsFree) {
		this.shop.inbox().post(() -> {
			this.shop.prefetch().onEnded(nanos);
			end(job, report);
		});
		// Otherwise there is nothing to do for it until the answer comes, which wakes the
		// dispatcher.
		if (slotIsFree || !this.asking) {
			this.shop.inbox().wake();
		}
	}

	private void end(Job job, Report report) {
		this.jobs--;
		if (report.settlement() == null) {
			this.leases.remove(job);
			return;
		}
		if (job.delivery().admitted()) {
			// Its permit comes free, so the same exchange can take the next in line.
			this.appetite.whet();
		}
		this.settler.add(job, report.settlement(), (stored) -> {
			if (stored) {
				this.activity.count(report.tally());
				this.shop.notices().stored(report);
			}
		});
	}

	/**
	 * Has the broker acknowledge an at-most-once job, and tells whether it may run. May
	 * be called from any thread.
	 */
	CompletableFuture<Boolean> acknowledge(Job job) {
		CompletableFuture<Boolean> confirmed = new CompletableFuture<>();
		this.shop.inbox()
			.execute(() -> this.settler.add(job, new Settlement.Start(job.delivery()), confirmed::complete));
		return confirmed;
	}

	/**
	 * Tells a job's limit what it has used. May be called from any thread.
	 */
	void charge(Job job, @Nullable Long cost, Duration pause) {
		this.shop.inbox().execute(() -> this.settler.note(job, new Settlement.Charge(job.delivery(), cost, pause)));
	}

	void patrolNow() {
		this.patrol.setIn(0);
	}

	CompletableFuture<Void> close() {
		this.settler.abandon();
		return CompletableFuture.allOf(this.activity.send(), this.consumer.close());
	}

	private final class Hints implements QueueConsumer.Listener {

		@Override
		public void mayHaveWork() {
			QueueFeed.this.shop.inbox().executeRoutine(() -> QueueFeed.this.appetite.whet());
		}

		@Override
		public void scheduleChanged() {
			QueueFeed.this.shop.inbox().execute(() -> QueueFeed.this.appetite.pollNow());
		}

		@Override
		public void cancelled(String receipt) {
			QueueFeed.this.shop.inbox().execute(() -> QueueFeed.this.leases.cancel(receipt));
		}

	}

}
