package io.chicory.internal.client;

import java.util.List;
import java.util.concurrent.CompletableFuture;

import io.chicory.EnqueueException;
import io.chicory.QueueFullException;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.EnqueueResult;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.support.ThrottledLog;

/**
 * Sends calls in batches, one after another, and stops at the first that fails.
 */
final class BatchSender {

	private final ThrottledLog log = new ThrottledLog(BatchSender.class);

	private final Broker broker;

	BatchSender(Broker broker) {
		this.broker = broker;
	}

	/** Sends calls. The answer fails with an {@link EnqueueException}. */
	CompletableFuture<Void> send(List<PendingEnqueue> calls) {
		List<List<PendingEnqueue>> batches = CallBatches.split(calls, (pending) -> pending.call);
		CompletableFuture<Void> sent = Futures.done();
		for (List<PendingEnqueue> batch : batches) {
			sent = sent.thenCompose((previous) -> sendBatch(batch));
		}
		return sent.exceptionally((failure) -> {
			onFailure(batches, calls, Futures.unwrap(failure));
			return null;
		});
	}

	private CompletableFuture<Void> sendBatch(List<PendingEnqueue> batch) {
		return this.broker.enqueue(batch.get(0).call.queue(), batch.stream().map((each) -> each.call.task()).toList())
			.thenAccept((results) -> {
				for (int i = 0; i < batch.size(); i++) {
					PendingEnqueue call = batch.get(i);
					if (call.outbox != null) {
						call.outbox.onSent(call.call);
					}
					call.result.complete(results.get(i));
				}
			});
	}

	private void onFailure(List<List<PendingEnqueue>> batches, List<PendingEnqueue> all, Throwable cause) {
		for (PendingEnqueue call : all) {
			if (call.committedToOutbox && call.result.complete(new EnqueueResult(call.id(), true))) {
				this.log.warn("Tasks for queue '" + call.call.queue() + "' stay in the outbox for now. "
						+ cause.getMessage());
			}
		}
		PendingEnqueue first = batches.stream()
			.flatMap(List::stream)
			.filter((call) -> !call.result.isDone())
			.findFirst()
			.orElse(null);
		if (first == null) {
			return;
		}
		EnqueueException exception = enqueueException(first, all, cause);
		all.forEach((call) -> call.result.completeExceptionally(exception));
		throw exception;
	}

	private static EnqueueException enqueueException(PendingEnqueue first, List<PendingEnqueue> all, Throwable cause) {
		List<String> ids = all.stream().map(PendingEnqueue::id).toList();
		List<String> unconfirmed = all.stream()
			.filter((call) -> !call.result.isDone())
			.map(PendingEnqueue::id)
			.toList();
		// A row that was written after its transaction's commit may or may not last.
		boolean unknown = first.outbox != null || !(cause instanceof StoreException store)
				|| store.reason() == StoreException.Reason.UNCONFIRMED;
		String message = "Task '" + first.call.name() + "' (" + first.id() + ")"
				+ ((unconfirmed.size() > 1) ? ", with " + (unconfirmed.size() - 1) + " more," : "")
				+ (unknown ? " may or may not have been added to" : " was not added to") + " queue '"
				+ first.call.queue() + "'. " + cause.getMessage();
		return (!unknown && StoreException.hasReason(StoreException.Reason.FULL, cause))
				? new QueueFullException(message, ids, unconfirmed)
				: new EnqueueException(message, ids, unconfirmed, unknown, cause);
	}

}
