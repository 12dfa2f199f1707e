package io.chicory.internal.worker.dispatch;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Broker;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.SettlementResult;
import io.chicory.internal.support.ThrottledLog;
import io.chicory.internal.worker.execution.LeasedTask;

/**
 * Collects one queue's settlements into batches for the next poll, and keeps each batch
 * until the broker replies. After a failed poll the same batch is sent again under the
 * same sequence number, which makes the repeat idempotent.
 */
final class SettlementBuffer {

	// Any settlement but the finish of a task without a parent costs Redis several times
	// as much. Giving it more weight keeps a batch's script from blocking Redis for long.
	private static final int SLOW_PATH_WEIGHT = 4;

	private final ThrottledLog log = new ThrottledLog(SettlementBuffer.class);

	private final LeaseKeeper leases;

	private final Deque<PendingSettlement> unsent = new ArrayDeque<>();

	private @Nullable List<PendingSettlement> inFlight;

	private long sequence;

	SettlementBuffer(LeaseKeeper leases) {
		this.leases = leases;
	}

	/**
	 * Queues a settlement for the next poll.
	 * @param callback is told whether the broker stored the settlement
	 */
	void add(LeasedTask task, Settlement settlement, Consumer<Boolean> callback) {
		if (this.leases.holds(task)) {
			task.setSettling(true);
			this.unsent.add(new PendingSettlement(task, settlement, callback));
		}
		else {
			callback.accept(false);
		}
	}

	/**
	 * Queues a usage report, which unlike other settlements leaves the lease and its
	 * receipt as they are.
	 */
	void addUsageReport(LeasedTask task, Settlement.ReportUsage usage) {
		if (this.leases.holds(task) && !task.isSettling()) {
			this.unsent.add(new PendingSettlement(task, usage, (stored) -> {
			}));
		}
	}

	/** Queues the report that a task which has lost its lease is not running. */
	void addStopReport(LeasedTask task) {
		this.unsent.add(new PendingSettlement(task, new Settlement.ReportStop(task.delivery()), (stored) -> {
		}));
	}

	/** Counts the settlements that are not in a batch yet. */
	int backlog() {
		return this.unsent.size();
	}

	boolean hasSettlements() {
		return !this.unsent.isEmpty() || (this.inFlight != null && !this.inFlight.isEmpty());
	}

	/**
	 * Tells whether a poll is needed. A failed poll is repeated even if its batch was
	 * empty, to learn which tasks it fetched.
	 */
	boolean needsPoll() {
		return !this.unsent.isEmpty() || this.inFlight != null;
	}

	/** Returns the next batch, or the last batch again if the broker has not replied. */
	SettlementBatch nextBatch() {
		if (this.inFlight == null) {
			List<PendingSettlement> batch = new ArrayList<>();
			long bytes = 0;
			int weight = 0;
			while (!this.unsent.isEmpty() && weight < QueueConsumer.MAX_BATCH && bytes < Broker.MAX_BATCH_BYTES) {
				Settlement settlement = this.unsent.element().settlement();
				bytes += settlement.size();
				weight += (settlement instanceof Settlement.Finish finish && finish.outcome() == null) ? 1
						: SLOW_PATH_WEIGHT;
				batch.add(this.unsent.remove());
			}
			this.inFlight = batch;
			this.sequence++;
		}
		return new SettlementBatch(this.sequence, this.inFlight.stream().map(PendingSettlement::settlement).toList());
	}

	void onResults(List<SettlementResult> results) {
		List<PendingSettlement> batch = Objects.requireNonNull(this.inFlight);
		this.inFlight = null;
		for (int i = 0; i < batch.size(); i++) {
			LeasedTask task = batch.get(i).task();
			SettlementResult result = results.get(i);
			if (batch.get(i).settlement() instanceof Settlement.ReportUsage) {
				continue;
			}
			task.setSettling(false);
			this.leases.remove(task);
			if (result instanceof SettlementResult.Started started) {
				// An at-most-once task keeps its lease under a new receipt.
				task.startedAs(started.receipt());
				this.leases.add(task);
			}
			else if (result instanceof SettlementResult.Refused refused) {
				this.log.warn("The outcome of a task in queue '" + task.queue()
						+ "' could not be stored, so it is delivered again when its lease runs out. "
						+ refused.reason());
			}
			batch.get(i)
				.callback()
				.accept(result instanceof SettlementResult.Applied || result instanceof SettlementResult.Started);
		}
	}

	/** Returns the tasks whose settlements the broker has yet to reply to. */
	Set<LeasedTask> tasks() {
		return pending().map(PendingSettlement::task).collect(Collectors.toSet());
	}

	/** Reports every pending settlement as not stored, at the end of a shutdown. */
	void abandon() {
		pending().forEach((pending) -> pending.callback().accept(false));
	}

	private Stream<PendingSettlement> pending() {
		return Stream.concat(Objects.requireNonNullElse(this.inFlight, List.<PendingSettlement>of()).stream(),
				this.unsent.stream());
	}

	/** Holds the settlements of one poll, and the poll's sequence number. */
	record SettlementBatch(long sequence, List<Settlement> settlements) {
	}

	private record PendingSettlement(LeasedTask task, Settlement settlement, Consumer<Boolean> callback) {
	}

}
