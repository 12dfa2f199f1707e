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
import io.chicory.internal.store.SettlementResult;
import io.chicory.internal.support.ThrottledLog;

/**
 * One queue's settlements, from the report until the broker's verdict.
 */
final class SettlementBuffer {

	// Any but a plain end costs Redis several times as much, and no script should hold it
	// for long.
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
	 * Queues a settlement.
	 * @param callback told whether it was stored
	 */
	void add(LeasedTask task, Settlement settlement, Consumer<Boolean> callback) {
		if (this.leases.holds(task)) {
			task.settling = true;
			this.unsent.add(new PendingSettlement(task, settlement, callback));
		}
		else {
			callback.accept(false);
		}
	}

	/**
	 * Queues a settlement after which the lease goes on.
	 */
	void addUsageReport(LeasedTask task, Settlement.ReportUsage usage) {
		if (this.leases.holds(task) && !task.settling) {
			this.unsent.add(new PendingSettlement(task, usage, (stored) -> {
			}));
		}
	}

	/** Counts those that the present batch has left behind. */
	int backlog() {
		return this.unsent.size();
	}

	boolean hasSettlements() {
		return !this.unsent.isEmpty() || (this.inFlight != null && !this.inFlight.isEmpty());
	}

	/**
	 * Tells whether an exchange is needed, if only to learn what the last one fetched.
	 */
	boolean needsPoll() {
		return !this.unsent.isEmpty() || this.inFlight != null;
	}

	/** Returns the next batch, which is the last one again until that is answered. */
	SettlementBatch nextBatch() {
		if (this.inFlight == null) {
			List<PendingSettlement> batch = new ArrayList<>();
			long bytes = 0;
			int weight = 0;
			while (!this.unsent.isEmpty() && weight < QueueConsumer.MAX_BATCH && bytes < Broker.MAX_BATCH_BYTES) {
				Settlement settlement = this.unsent.element().settlement();
				bytes += settlement.size();
				weight += (settlement instanceof Settlement.Finish && !settlement.delivery().holdsPermit()) ? 1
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
			task.settling = false;
			this.leases.remove(task);
			if (result instanceof SettlementResult.Started started) {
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

	/** Gives up, at the end of a shutdown. */
	void abandon() {
		Stream
			.concat(Objects.requireNonNullElse(this.inFlight, List.<PendingSettlement>of()).stream(),
					this.unsent.stream())
			.forEach((pending) -> pending.callback().accept(false));
	}

	record SettlementBatch(long sequence, List<Settlement> settlements) {
	}

	private record PendingSettlement(LeasedTask task, Settlement settlement, Consumer<Boolean> callback) {
	}

}
