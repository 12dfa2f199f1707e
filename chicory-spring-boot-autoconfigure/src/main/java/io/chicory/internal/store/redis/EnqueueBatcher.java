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

import io.chicory.Priority;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.EnqueueResult;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.StoreException.Reason;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptArguments;
import io.chicory.internal.store.redis.script.ScriptReply;

/**
 * One process's enqueues to one queue. One request is under way at a time, and whatever
 * callers add meanwhile goes together in the next. That batches concurrent callers with
 * no timer, and lets a single sequence number make every request safe to repeat.
 */
final class EnqueueBatcher {

	private static final int REPEATS = 2;

	private final RedisServer server;

	private final QueueKeys keys;

	private final ResultForwarder results;

	private final Supplier<CompletableFuture<Void>> announcement;

	private final long maxLength;

	private final @Nullable ReplicatedWrites replicated;

	private final Deque<WaitingBatch> waiting = new ArrayDeque<>();

	private boolean sending;

	private long sequence;

	EnqueueBatcher(RedisServer server, QueueKeys keys, ResultForwarder results,
			Supplier<CompletableFuture<Void>> announcement, long maxLength, int minReplicas) {
		this.server = server;
		this.keys = keys;
		this.results = results;
		this.announcement = announcement;
		this.maxLength = maxLength;
		this.replicated = (minReplicas > 0) ? new ReplicatedWrites(server, minReplicas) : null;
	}

	CompletableFuture<List<EnqueueResult>> enqueue(List<NewTask> tasks) {
		WaitingBatch batch = new WaitingBatch(tasks, new CompletableFuture<>());
		boolean idle;
		synchronized (this) {
			this.waiting.add(batch);
			idle = !this.sending;
			this.sending = true;
		}
		if (idle) {
			sendNext();
		}
		return batch.answer();
	}

	private void sendNext() {
		List<WaitingBatch> batches = new ArrayList<>();
		long number;
		synchronized (this) {
			long tasks = 0;
			long bytes = 0;
			while (!this.waiting.isEmpty() && tasks < Broker.MAX_BATCH && bytes < Broker.MAX_BATCH_BYTES) {
				WaitingBatch batch = this.waiting.remove();
				batches.add(batch);
				for (NewTask task : batch.tasks()) {
					tasks += task.weight();
					bytes += task.data().length;
				}
			}
			this.sending = !batches.isEmpty();
			number = ++this.sequence;
		}
		if (!batches.isEmpty()) {
			this.announcement.get()
				.thenCompose((announced) -> send(number, batches, REPEATS))
				.whenComplete((reply, failure) -> finish(batches, reply, failure));
		}
	}

	private boolean isUsual(List<WaitingBatch> batches) {
		if (this.maxLength > 0 || batches.get(0).tasks().isEmpty()) {
			return false;
		}
		Priority priority = batches.get(0).tasks().get(0).priority();
		for (WaitingBatch batch : batches) {
			for (NewTask task : batch.tasks()) {
				if (task.priority() != priority || !task.isPlain()) {
					return false;
				}
			}
		}
		return true;
	}

	private ScriptArguments append(long number, List<WaitingBatch> batches) {
		Priority priority = batches.get(0).tasks().get(0).priority();
		ScriptArguments request = this.keys.append(priority)
			.add(number)
			.add(QueueKeys.REPLY_CACHE_TTL.toMillis())
			.add(QueueKeys.streamCode(priority));
		batches.forEach((batch) -> batch.tasks().forEach((task) -> request.add(task.id()).add(task.data())));
		return request;
	}

	private ScriptArguments request(long number, List<WaitingBatch> batches) {
		ScriptArguments request = this.keys.request()
			.key(this.keys.key("tokens", ""))
			.add(number)
			.add(QueueKeys.REPLY_CACHE_TTL.toMillis())
			.add(this.maxLength)
			.add(this.results.isColocated());
		for (WaitingBatch batch : batches) {
			request.add(batch.tasks().size());
			for (NewTask task : batch.tasks()) {
				TaskArguments.add(request, task);
				if (task.callerAssignedId()) {
					this.keys.addJournalKeys(request, task.id());
					this.results.addKey(request, task.id());
				}
			}
		}
		return request;
	}

	private CompletableFuture<ScriptReply> send(long number, List<WaitingBatch> batches, int repeats) {
		// Only the full script can tell a repeat whose memo has been evicted.
		boolean append = repeats == REPEATS && isUsual(batches);
		LuaScript script = append ? LuaScript.APPEND : LuaScript.ENQUEUE;
		ScriptArguments request = append ? append(number, batches) : request(number, batches);
		CompletableFuture<ScriptReply> answer = (this.replicated != null) ? this.replicated.run(script, request)
				: this.server.run(script, request);
		return answer.exceptionallyCompose((failure) -> {
			// After a timeout the caller has waited long enough.
			if (repeats == 0 || !StoreException.hasReason(Reason.UNCONFIRMED, failure)
					|| Futures.unwrap(failure).getCause() instanceof TimeoutException) {
				return CompletableFuture.failedFuture(failure);
			}
			// Whatever stops the repeat, the first attempt may still have been stored.
			return send(number, batches, repeats - 1)
				.exceptionallyCompose((again) -> CompletableFuture.failedFuture(failure));
		});
	}

	private void finish(List<WaitingBatch> batches, @Nullable ScriptReply reply, @Nullable Throwable failure) {
		List<WaitingBatch> unsent = List.of();
		if (failure != null && !StoreException.hasReason(Reason.REFUSED, failure)) {
			// Each request behind this one would wait out a timeout of its own.
			synchronized (this) {
				unsent = List.copyOf(this.waiting);
				this.waiting.clear();
			}
		}
		sendNext();
		if (reply != null) {
			answer(batches, reply.text(0));
		}
		else if (failure != null) {
			Throwable cause = Futures.unwrap(failure);
			batches.forEach((batch) -> batch.answer().completeExceptionally(cause));
			unsent.forEach((batch) -> batch.answer().completeExceptionally(StoreException.notSent(cause)));
		}
	}

	private void answer(List<WaitingBatch> batches, String reply) {
		Iterator<String> lines = Arrays.asList(reply.split("\n", -1)).iterator();
		String letters = lines.next();
		int start = 0;
		for (WaitingBatch batch : batches) {
			String own = letters.substring(start, start + batch.tasks().size());
			start += own.length();
			if (own.startsWith("F")) {
				batch.answer().completeExceptionally(StoreException.queueFull(this.maxLength));
			}
			else {
				List<EnqueueResult> answers = new ArrayList<>(own.length());
				for (int i = 0; i < own.length(); i++) {
					char letter = own.charAt(i);
					answers.add(new EnqueueResult((letter == 'K') ? lines.next() : batch.tasks().get(i).id(),
							letter == 'N' || letter == 'T'));
				}
				batch.answer().complete(answers);
			}
		}
	}

	private record WaitingBatch(List<NewTask> tasks, CompletableFuture<List<EnqueueResult>> answer) {
	}

}
