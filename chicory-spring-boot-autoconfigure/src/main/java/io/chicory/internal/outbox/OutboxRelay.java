package io.chicory.internal.outbox;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

import io.chicory.internal.client.CallBatches;
import io.chicory.internal.client.EncodedCall;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.support.ThrottledLog;

/**
 * Sends the rows that a crash or a broker outage has left in the outbox table to the
 * broker, oldest first.
 * <p>
 * Every instance of the application relays, without locks, because sending a row is
 * idempotent. The broker stores a row's token together with its task, and keeps the token
 * until well after the row is deleted. So a row becomes one task, however many instances
 * send it.
 */
final class OutboxRelay {

	private final OutboxTable table;

	private final Broker broker;

	private final SentRowCleaner cleaner;

	private final ThrottledLog log;

	private final BooleanSupplier running;

	OutboxRelay(OutboxTable table, Broker broker, SentRowCleaner cleaner, ThrottledLog log, BooleanSupplier running) {
		this.table = table;
		this.broker = broker;
		this.cleaner = cleaner;
		this.log = log;
		this.running = running;
	}

	/**
	 * Makes one pass over the table, and ends early if the outbox is stopped.
	 */
	void sendRemainingRows() {
		// Once a send to a queue fails, this pass skips that queue's later rows, so that
		// they stay in order. Other queues are still tried even if the broker could not
		// be reached, because on a Redis Cluster they may have other masters.
		Set<String> failedQueues = new HashSet<>();
		List<OutboxRow> rows = this.table.readAfter(0, failedQueues);
		while (!rows.isEmpty() && this.running.getAsBoolean()) {
			for (List<EncodedCall> batch : CallBatches.split(readableCalls(rows), Function.identity())) {
				String queue = batch.get(0).queue();
				if (this.running.getAsBoolean() && !failedQueues.contains(queue) && !send(batch)) {
					failedQueues.add(queue);
				}
			}
			rows = this.table.readAfter(rows.get(rows.size() - 1).rowId(), failedQueues);
		}
	}

	private List<EncodedCall> readableCalls(List<OutboxRow> rows) {
		List<EncodedCall> calls = new ArrayList<>();
		rows.forEach((row) -> row.toCall()
			.ifPresentOrElse(calls::add, () -> this.log
				.warn("Outbox row " + row.rowId() + " is damaged, or of a newer format, so this instance leaves it")));
		return calls;
	}

	private boolean send(List<EncodedCall> batch) {
		String queue = batch.get(0).queue();
		try {
			Futures.await(this.broker.enqueue(queue, batch.stream().map(EncodedCall::task).toList()));
		}
		catch (StoreException ex) {
			if (ex.reason() == StoreException.Reason.FULL && batch.size() > 1) {
				// The queue may have room for a part of the batch.
				return send(batch.subList(0, batch.size() / 2)) && send(batch.subList(batch.size() / 2, batch.size()));
			}
			this.log.warn("Tasks for queue '" + queue + "' stay in the outbox for now. " + ex.getMessage());
			return false;
		}
		this.cleaner.deleteNow(batch);
		return true;
	}

}
