package io.chicory.internal.worker;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.support.ThrottledLog;

/**
 * Renews the leases that a worker holds in one queue, and stops the jobs that lose
 * theirs. It does not wait for the queue's other requests, so a slow one cannot cost a
 * lease.
 */
final class LeaseKeeper {

	private static final long RECHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

	private final ThrottledLog log = new ThrottledLog(LeaseKeeper.class);

	private final String queue;

	private final QueueConsumer consumer;

	private final DispatcherMailbox mailbox;

	private final long intervalNanos;

	private final Map<String, LeasedTask> tasksByReceipt = new HashMap<>();

	private final Deadline nextRenewal = Deadline.dueNow();

	LeaseKeeper(String queue, QueueConsumer consumer, DispatcherMailbox mailbox, Duration lease) {
		this.queue = queue;
		this.consumer = consumer;
		this.mailbox = mailbox;
		this.intervalNanos = lease.toNanos() / 3;
	}

	/** Keeps a job's lease, unless another job here already has that delivery. */
	boolean add(LeasedTask task) {
		return this.tasksByReceipt.putIfAbsent(task.delivery().receipt(), task) == null;
	}

	boolean holds(LeasedTask task) {
		return task.equals(this.tasksByReceipt.get(task.delivery().receipt()));
	}

	void remove(LeasedTask task) {
		this.tasksByReceipt.remove(task.delivery().receipt(), task);
	}

	/** Stops the job with this receipt, and tells whether there was one. */
	private boolean stopLeaseHolder(String receipt) {
		LeasedTask task = this.tasksByReceipt.get(receipt);
		// A settlement ends a lease too, so only its verdict can say what happened.
		if (task == null || task.settling) {
			return false;
		}
		remove(task);
		task.stop(LeasedTask.StopReason.LEASE_LOST);
		return true;
	}

	/**
	 * Stops a job that was cancelled. The notice can overtake the answer that brings the
	 * job, so a renewal soon follows one that matches nothing.
	 */
	void cancel(String receipt) {
		if (!stopLeaseHolder(receipt)) {
			this.nextRenewal.setWithin(RECHECK_NANOS);
		}
	}

	/** Renews if it is time. */
	void step(long now) {
		if (this.nextRenewal.isDue(now)) {
			this.nextRenewal.setIn(this.intervalNanos);
			List<String> receipts = List.copyOf(this.tasksByReceipt.keySet());
			for (int start = 0; start < receipts.size(); start += QueueConsumer.MAX_BATCH) {
				List<String> batch = receipts.subList(start,
						Math.min(receipts.size(), start + QueueConsumer.MAX_BATCH));
				this.mailbox.request(() -> this.consumer.renewLeases(batch), this::onLeasesLost,
						(failure) -> this.nextRenewal.setWithin(this.intervalNanos / 4));
			}
		}
	}

	long maxSleep(long now) {
		return this.nextRenewal.maxSleep(now);
	}

	private void onLeasesLost(List<String> receipts) {
		long stopped = receipts.stream().filter(this::stopLeaseHolder).count();
		if (stopped > 0) {
			this.log.warn(stopped + " task(s) of queue '" + this.queue
					+ "' were cancelled or have gone to another worker, and are interrupted here");
		}
	}

}
