package io.chicory.internal.client;

import java.util.List;
import java.util.concurrent.CompletableFuture;

import io.chicory.EnqueueException;
import io.chicory.QueueFullException;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.StoreException;

/**
 * Sends calls in batches, one after another, and stops at the first that fails.
 */
final class Sender {

	private final Broker broker;

	Sender(Broker broker) {
		this.broker = broker;
	}

	/** Sends calls. The answer fails with an {@link EnqueueException}. */
	CompletableFuture<Void> send(List<Submission> calls) {
		CompletableFuture<Void> sent = Futures.done();
		for (List<Submission> batch : Batches.of(calls, (submission) -> submission.call)) {
			sent = sent.thenCompose((previous) -> send(batch, calls));
		}
		return sent;
	}

	private CompletableFuture<Void> send(List<Submission> batch, List<Submission> all) {
		return this.broker.enqueue(batch.get(0).queue, batch.stream().map((call) -> call.task).toList())
			.handle((fresh, failure) -> {
				if (failure != null) {
					EnqueueException refusal = refusal(batch.get(0), all, Futures.unwrap(failure));
					all.forEach((call) -> call.stored.completeExceptionally(refusal));
					throw refusal;
				}
				for (int i = 0; i < batch.size(); i++) {
					batch.get(i).stored.complete(fresh.get(i));
				}
				return null;
			});
	}

	private static EnqueueException refusal(Submission first, List<Submission> all, Throwable cause) {
		List<String> ids = all.stream().map((call) -> call.task.id()).toList();
		List<String> unconfirmed = all.stream()
			.filter((call) -> !call.stored.isDone())
			.map((call) -> call.task.id())
			.toList();
		boolean unknown = !(cause instanceof StoreException store) || store.kind() == StoreException.Kind.UNCONFIRMED;
		String message = "Task '" + first.name + "' (" + first.task.id() + ")"
				+ ((unconfirmed.size() > 1) ? ", with " + (unconfirmed.size() - 1) + " more," : "")
				+ (unknown ? " may or may not have been added to" : " was not added to") + " queue '" + first.queue
				+ "'. " + cause.getMessage();
		return StoreException.is(StoreException.Kind.FULL, cause) ? new QueueFullException(message, ids, unconfirmed)
				: new EnqueueException(message, ids, unconfirmed, unknown, cause);
	}

}
