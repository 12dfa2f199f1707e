package io.chicory.internal.store.redis;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Broker;
import io.chicory.internal.store.EnqueueResult;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.ScriptCall;
import io.chicory.internal.store.redis.script.ScriptReply;

/**
 * Sends one process's enqueues to one queue, and batches those of concurrent callers. One
 * request is in flight at a time, and whatever callers add meanwhile goes together in the
 * next. So batches need no timer, and a single sequence number makes every request
 * idempotent.
 */
final class EnqueueBatcher {

	private static final int MAX_REPEATS = 2;

	private final RedisServer server;

	private final EnqueueCalls calls;

	private final Supplier<CompletableFuture<Void>> registration;

	private final @Nullable ReplicatedWrites replicated;

	private final Deque<WaitingBatch> waiting = new ArrayDeque<>();

	private boolean inFlight;

	private long lastSequence;

	/**
	 * Prepares to enqueue.
	 * @param registration adds the queue to the {@link QueueDirectory}
	 * @param minReplicas how many replicas must confirm each request
	 */
	EnqueueBatcher(RedisServer server, EnqueueCalls calls, Supplier<CompletableFuture<Void>> registration,
			int minReplicas) {
		this.server = server;
		this.calls = calls;
		this.registration = registration;
		this.replicated = (minReplicas > 0) ? new ReplicatedWrites(server, minReplicas) : null;
	}

	CompletableFuture<List<EnqueueResult>> enqueue(List<NewTask> tasks) {
		WaitingBatch batch = new WaitingBatch(tasks, new CompletableFuture<>());
		boolean idle;
		synchronized (this) {
			this.waiting.add(batch);
			idle = !this.inFlight;
			this.inFlight = true;
		}
		if (idle) {
			sendNext();
		}
		return batch.results();
	}

	private void sendNext() {
		List<WaitingBatch> batches = new ArrayList<>();
		List<List<NewTask>> tasks = new ArrayList<>();
		long sequence;
		synchronized (this) {
			long weight = 0;
			long bytes = 0;
			while (!this.waiting.isEmpty() && weight < Broker.MAX_BATCH && bytes < Broker.MAX_BATCH_BYTES) {
				WaitingBatch batch = this.waiting.remove();
				batches.add(batch);
				tasks.add(batch.tasks());
				for (NewTask task : batch.tasks()) {
					weight += task.weight();
					bytes += task.data().length;
				}
			}
			this.inFlight = !batches.isEmpty();
			sequence = ++this.lastSequence;
		}
		if (!batches.isEmpty()) {
			this.registration.get()
				.thenCompose((registered) -> send(sequence, tasks, 0))
				.whenComplete((reply, failure) -> onReply(batches, reply, failure));
		}
	}

	private CompletableFuture<ScriptReply> send(long sequence, List<List<NewTask>> tasks, int repeats) {
		ScriptCall call = this.calls.build(sequence, tasks, repeats > 0);
		CompletableFuture<ScriptReply> reply = (this.replicated != null) ? this.replicated.run(call)
				: this.server.run(call);
		return reply.exceptionallyCompose((failure) -> {
			// Only a lost reply is retried. After a timeout the caller has waited enough.
			if (repeats == MAX_REPEATS || !StoreException.hasReason(StoreException.Reason.UNCONFIRMED, failure)
					|| Futures.unwrap(failure).getCause() instanceof TimeoutException) {
				return CompletableFuture.failedFuture(failure);
			}
			// Whatever stops the repeat, the first request may still have been stored. So
			// the caller gets the first failure, which says that the outcome is unknown.
			return send(sequence, tasks, repeats + 1)
				.exceptionallyCompose((again) -> CompletableFuture.failedFuture(failure));
		});
	}

	private void onReply(List<WaitingBatch> batches, @Nullable ScriptReply reply, @Nullable Throwable failure) {
		List<WaitingBatch> unsent = List.of();
		if (failure != null && !StoreException.hasReason(StoreException.Reason.REFUSED, failure)) {
			// Redis is out of reach. The waiting batches fail now, as each would
			// otherwise wait out a timeout of its own.
			synchronized (this) {
				unsent = List.copyOf(this.waiting);
				this.waiting.clear();
			}
		}
		sendNext();
		if (reply != null) {
			complete(batches, reply.text("outcomes"));
		}
		else if (failure != null) {
			Throwable cause = Futures.unwrap(failure);
			batches.forEach((batch) -> batch.results().completeExceptionally(cause));
			unsent.forEach((batch) -> batch.results().completeExceptionally(StoreException.notSent(cause)));
		}
	}

	// cached-enqueue-reply.lua explains the letters, and the lines that follow them.
	private void complete(List<WaitingBatch> batches, String outcomes) {
		Iterator<String> lines = Arrays.asList(outcomes.split("\n", -1)).iterator();
		String allLetters = lines.next();
		int start = 0;
		for (WaitingBatch batch : batches) {
			String letters = allLetters.substring(start, start + batch.tasks().size());
			start += letters.length();
			if (letters.startsWith("F")) {
				batch.results().completeExceptionally(StoreException.queueFull(this.calls.maxLength()));
				continue;
			}
			List<EnqueueResult> results = new ArrayList<>(letters.length());
			for (int i = 0; i < letters.length(); i++) {
				char letter = letters.charAt(i);
				String id = (letter == 'K') ? lines.next() : batch.tasks().get(i).id();
				results.add(new EnqueueResult(id, letter == 'N' || letter == 'T'));
			}
			batch.results().complete(results);
		}
	}

	private record WaitingBatch(List<NewTask> tasks, CompletableFuture<List<EnqueueResult>> results) {
	}

}
