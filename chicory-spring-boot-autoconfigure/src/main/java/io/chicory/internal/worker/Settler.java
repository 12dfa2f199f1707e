package io.chicory.internal.worker;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Broker;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.Verdict;
import io.chicory.internal.support.ThrottledLog;

/**
 * One queue's settlements, from the report until the broker's verdict.
 */
final class Settler {

	// Any but a plain end costs Redis several times as much, and no script should hold it
	// for long.
	private static final int UNUSUAL_WEIGHT = 4;

	private final ThrottledLog log = new ThrottledLog(Settler.class);

	private final LeaseKeeper leases;

	private final Deque<Pending> unsent = new ArrayDeque<>();

	private @Nullable List<Pending> unanswered;

	private long sequence;

	Settler(LeaseKeeper leases) {
		this.leases = leases;
	}

	/**
	 * Queues a settlement.
	 * @param then told whether it was stored
	 */
	void add(Job job, Settlement settlement, Consumer<Boolean> then) {
		if (this.leases.holds(job)) {
			job.settling = true;
			this.unsent.add(new Pending(job, settlement, then));
		}
		else {
			then.accept(false);
		}
	}

	/**
	 * Queues a settlement after which the lease goes on.
	 */
	void note(Job job, Settlement.Charge charge) {
		if (this.leases.holds(job) && !job.settling) {
			this.unsent.add(new Pending(job, charge, (stored) -> {
			}));
		}
	}

	/** Counts those that the present batch has left behind. */
	int backlog() {
		return this.unsent.size();
	}

	boolean hasSettlements() {
		return !this.unsent.isEmpty() || (this.unanswered != null && !this.unanswered.isEmpty());
	}

	/**
	 * Tells whether an exchange is needed, if only to learn what the last one fetched.
	 */
	boolean needsExchange() {
		return !this.unsent.isEmpty() || this.unanswered != null;
	}

	/** Returns the next batch, which is the last one again until that is answered. */
	Batch next() {
		if (this.unanswered == null) {
			List<Pending> batch = new ArrayList<>();
			long bytes = 0;
			int weight = 0;
			while (!this.unsent.isEmpty() && weight < QueueConsumer.MAX_BATCH && bytes < Broker.MAX_BATCH_BYTES) {
				Settlement settlement = this.unsent.element().settlement();
				bytes += settlement.size();
				weight += (settlement instanceof Settlement.Finish && !settlement.delivery().admitted()) ? 1
						: UNUSUAL_WEIGHT;
				batch.add(this.unsent.remove());
			}
			this.unanswered = batch;
			this.sequence++;
		}
		return new Batch(this.sequence, this.unanswered.stream().map(Pending::settlement).toList());
	}

	void onVerdicts(List<Verdict> verdicts) {
		List<Pending> batch = Objects.requireNonNull(this.unanswered);
		this.unanswered = null;
		for (int i = 0; i < batch.size(); i++) {
			Job job = batch.get(i).job();
			Verdict verdict = verdicts.get(i);
			if (batch.get(i).settlement() instanceof Settlement.Charge) {
				continue;
			}
			job.settling = false;
			this.leases.remove(job);
			if (verdict instanceof Verdict.Started started) {
				job.startedAs(started.receipt());
				this.leases.add(job);
			}
			else if (verdict instanceof Verdict.Refused refused) {
				this.log.warn("The outcome of a task in queue '" + job.queue()
						+ "' could not be stored, so it is delivered again when its lease runs out. "
						+ refused.reason());
			}
			batch.get(i).then().accept(verdict instanceof Verdict.Applied || verdict instanceof Verdict.Started);
		}
	}

	/** Gives up, at the end of a shutdown. */
	void abandon() {
		Stream.concat(Objects.requireNonNullElse(this.unanswered, List.<Pending>of()).stream(), this.unsent.stream())
			.forEach((pending) -> pending.then().accept(false));
	}

	record Batch(long sequence, List<Settlement> settlements) {
	}

	private record Pending(Job job, Settlement settlement, Consumer<Boolean> then) {
	}

}
