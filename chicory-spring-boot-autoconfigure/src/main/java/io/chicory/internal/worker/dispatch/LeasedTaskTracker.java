package io.chicory.internal.worker.dispatch;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Lease;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.support.Utf8;
import io.chicory.internal.worker.execution.Completion;
import io.chicory.internal.worker.execution.LeasedTask;
import io.chicory.internal.worker.execution.TaskSource;

/**
 * Tracks the tasks that a worker has fetched from one queue, from their delivery until
 * their settlement is queued for the next poll. Task threads report to the tracker, which
 * passes each report to the dispatcher as a message.
 * <p>
 * Any thread may call {@link #complete} and the methods of {@link TaskSource}. The other
 * methods belong to the dispatcher's turn.
 */
final class LeasedTaskTracker implements TaskSource {

	private final String queue;

	private final String workerId;

	private final DispatcherMailbox mailbox;

	private final LeaseKeeper leases;

	private final SettlementBuffer settlements;

	private final Prefetch prefetch;

	private final FetchScheduler fetchScheduler;

	private final Consumer<Completion> onStored;

	private final BooleanSupplier requestInFlight;

	private final DispatcherHealth health;

	private final Set<LeasedTask> tasks = new HashSet<>();

	LeasedTaskTracker(String queue, String workerId, DispatcherMailbox mailbox, LeaseKeeper leases,
			SettlementBuffer settlements, Prefetch prefetch, FetchScheduler fetchScheduler,
			Consumer<Completion> onStored, BooleanSupplier requestInFlight, DispatcherHealth health) {
		this.queue = queue;
		this.workerId = workerId;
		this.mailbox = mailbox;
		this.leases = leases;
		this.settlements = settlements;
		this.prefetch = prefetch;
		this.fetchScheduler = fetchScheduler;
		this.onStored = onStored;
		this.requestInFlight = requestInFlight;
		this.health = health;
	}

	/** Counts the tasks that are running or waiting for a worker slot. */
	int count() {
		return this.tasks.size();
	}

	/** Starts to track deliveries, and returns the tasks that are new to the worker. */
	List<LeasedTask> addAll(List<Delivery> deliveries, long now) {
		List<LeasedTask> added = new ArrayList<>(deliveries.size());
		for (Delivery delivery : deliveries) {
			LeasedTask task = new LeasedTask(this.queue, delivery, now);
			// A task that is running here is delivered again if its lease ran out
			// unnoticed, or if Redis lost the consumer group. The second delivery is
			// ignored, and the running attempt goes on.
			if (this.leases.add(task)) {
				this.prefetch.onReceived(delivery, now);
				this.tasks.add(task);
				added.add(task);
			}
		}
		return added;
	}

	/** Returns a task that has not started to its queue. */
	void release(LeasedTask task) {
		// An at-most-once task that another worker started must never be ready again.
		settle(task, task.delivery().started() ? Completion.ABANDONED : Completion.release(task));
	}

	/**
	 * Passes the {@linkplain LeasedTask#completion() completion} of a task to the
	 * dispatcher.
	 * @param ranNanos how long the task occupied its worker slot
	 * @param slotIsFree whether no waiting task has taken that slot
	 */
	void complete(LeasedTask task, long ranNanos, boolean slotIsFree) {
		this.mailbox.post((now) -> {
			this.prefetch.onTaskEnded(ranNanos);
			settle(task, Objects.requireNonNull(task.completion()));
		});
		// With no free slot and a request in flight, the dispatcher can do nothing for
		// this task until the reply comes, and the reply starts a turn by itself.
		if (slotIsFree || !this.requestInFlight.getAsBoolean()) {
			this.mailbox.wake();
		}
	}

	/**
	 * Settles the tasks that an {@link Error} has left outside the worker slots, and
	 * stops renewing the leases that nothing will settle.
	 * @param inSlots the tasks that are running or waiting for a worker slot
	 */
	void audit(Set<LeasedTask> inSlots) {
		for (LeasedTask task : List.copyOf(this.tasks)) {
			if (!inSlots.contains(task)) {
				Completion completion = task.completion();
				if (completion != null) {
					settle(task, completion);
				}
				else {
					release(task);
				}
			}
		}
		Set<LeasedTask> settling = this.settlements.tasks();
		this.leases.retainOnly((task) -> this.tasks.contains(task) || settling.contains(task));
	}

	private void settle(LeasedTask task, Completion completion) {
		// An audit may have found the completion before its message came.
		if (!this.tasks.remove(task)) {
			return;
		}
		if (task.delivery().holdsPermit()) {
			// The settlement frees a permit, so the same poll can fetch a throttled task.
			this.fetchScheduler.markWorkAvailable();
		}
		if (task.stopReason() == LeasedTask.StopReason.LEASE_LOST || !this.leases.holds(task)) {
			this.leases.remove(task);
			this.settlements.addStopReport(task);
		}
		else if (completion.settlement() == null) {
			this.leases.remove(task);
		}
		else {
			this.settlements.add(task, completion.settlement(), (stored) -> {
				if (stored) {
					this.onStored.accept(completion);
				}
			});
		}
	}

	@Override
	public Lease lease(LeasedTask task) {
		return new Lease(this.queue, this.workerId, task.delivery().receipt(), Utf8.text(task.delivery().indexKey()));
	}

	@Override
	public CompletableFuture<Boolean> acknowledge(LeasedTask task) {
		CompletableFuture<Boolean> confirmed = new CompletableFuture<>();
		this.mailbox
			.execute((now) -> this.settlements.add(task, new Settlement.Start(task.delivery()), confirmed::complete));
		return confirmed;
	}

	@Override
	public void reportUsage(LeasedTask task, Settlement.ReportUsage usage) {
		this.mailbox.execute((now) -> this.settlements.addUsageReport(task, usage));
	}

	@Override
	public void reportFailure(Throwable failure) {
		this.health.onTaskFailure(failure);
	}

}
