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

	private final Inbox inbox;

	private final long intervalNanos;

	private final Map<String, Job> jobs = new HashMap<>();

	private final Alarm renewal = Alarm.ringingNow();

	LeaseKeeper(String queue, QueueConsumer consumer, Inbox inbox, Duration lease) {
		this.queue = queue;
		this.consumer = consumer;
		this.inbox = inbox;
		this.intervalNanos = lease.toNanos() / 3;
	}

	/** Keeps a job's lease, unless another job here already has that delivery. */
	boolean add(Job job) {
		return this.jobs.putIfAbsent(job.delivery().receipt(), job) == null;
	}

	boolean holds(Job job) {
		return job.equals(this.jobs.get(job.delivery().receipt()));
	}

	void remove(Job job) {
		this.jobs.remove(job.delivery().receipt(), job);
	}

	/** Stops the job with this receipt, and tells whether there was one. */
	private boolean lose(String receipt) {
		Job job = this.jobs.get(receipt);
		// A settlement ends a lease too, so only its verdict can say what happened.
		if (job == null || job.settling) {
			return false;
		}
		remove(job);
		job.stop(Job.Stop.LEASE_LOST);
		return true;
	}

	/**
	 * Stops a job that was cancelled. The notice can overtake the answer that brings the
	 * job, so a renewal soon follows one that matches nothing.
	 */
	void cancel(String receipt) {
		if (!lose(receipt)) {
			this.renewal.setWithin(RECHECK_NANOS);
		}
	}

	/** Renews if it is time. */
	void step(long now) {
		if (this.renewal.hasRung(now)) {
			this.renewal.setIn(this.intervalNanos);
			List<String> receipts = List.copyOf(this.jobs.keySet());
			for (int start = 0; start < receipts.size(); start += QueueConsumer.MAX_BATCH) {
				List<String> batch = receipts.subList(start,
						Math.min(receipts.size(), start + QueueConsumer.MAX_BATCH));
				this.inbox.ask(() -> this.consumer.renew(batch), this::onLost,
						(failure) -> this.renewal.setWithin(this.intervalNanos / 4));
			}
		}
	}

	long sleepLimit(long now) {
		return this.renewal.sleepLimit(now);
	}

	private void onLost(List<String> receipts) {
		long stopped = receipts.stream().filter(this::lose).count();
		if (stopped > 0) {
			this.log.warn(stopped + " task(s) of queue '" + this.queue
					+ "' were cancelled or have gone to another worker, and are interrupted here");
		}
	}

}
