package io.chicory.internal.client;

import java.util.List;
import java.util.concurrent.CompletableFuture;

import io.chicory.EnqueueException;
import io.chicory.QueueFullException;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Enqueued;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.support.ThrottledLog;

/**
 * Sends calls in batches, one after another, and stops at the first that fails.
 */
final class Sender {

	private final ThrottledLog log = new ThrottledLog(Sender.class);

	private final Broker broker;

	Sender(Broker broker) {
		this.broker = broker;
	}

	/** Sends calls. The answer fails with an {@link EnqueueException}. */
	CompletableFuture<Void> send(List<Submission> calls) {
		List<List<Submission>> batches = Batches.of(calls, (submission) -> submission.call);
		CompletableFuture<Void> sent = Futures.done();
		for (List<Submission> batch : batches) {
			sent = sent.thenCompose((previous) -> store(batch));
		}
		return sent.exceptionally((failure) -> {
			onFailure(batches, calls, Futures.unwrap(failure));
			return null;
		});
	}

	private CompletableFuture<Void> store(List<Submission> batch) {
		return this.broker.enqueue(batch.get(0).call.queue(), batch.stream().map((each) -> each.call.task()).toList())
			.thenAccept((answers) -> {
				for (int i = 0; i < batch.size(); i++) {
					Submission call = batch.get(i);
					if (call.outbox != null) {
						call.outbox.onSent(call.call);
					}
					call.stored.complete(answers.get(i));
				}
			});
	}

	private void onFailure(List<List<Submission>> batches, List<Submission> all, Throwable cause) {
		for (Submission call : all) {
			if (call.rowIsSafe && call.stored.complete(new Enqueued(call.id(), true))) {
				this.log.warn("Tasks for queue '" + call.call.queue() + "' stay in the outbox for now. "
						+ cause.getMessage());
			}
		}
		Submission first = batches.stream()
			.flatMap(List::stream)
			.filter((call) -> !call.stored.isDone())
			.findFirst()
			.orElse(null);
		if (first == null) {
			return;
		}
		EnqueueException refusal = refusal(first, all, cause);
		all.forEach((call) -> call.stored.completeExceptionally(refusal));
		throw refusal;
	}

	private static EnqueueException refusal(Submission first, List<Submission> all, Throwable cause) {
		List<String> ids = all.stream().map(Submission::id).toList();
		List<String> unconfirmed = all.stream().filter((call) -> !call.stored.isDone()).map(Submission::id).toList();
		// A row that was written after its transaction's commit may or may not last.
		boolean unknown = first.outbox != null || !(cause instanceof StoreException store)
				|| store.kind() == StoreException.Kind.UNCONFIRMED;
		String message = "Task '" + first.call.name() + "' (" + first.id() + ")"
				+ ((unconfirmed.size() > 1) ? ", with " + (unconfirmed.size() - 1) + " more," : "")
				+ (unknown ? " may or may not have been added to" : " was not added to") + " queue '"
				+ first.call.queue() + "'. " + cause.getMessage();
		return (!unknown && StoreException.is(StoreException.Kind.FULL, cause))
				? new QueueFullException(message, ids, unconfirmed)
				: new EnqueueException(message, ids, unconfirmed, unknown, cause);
	}

}
