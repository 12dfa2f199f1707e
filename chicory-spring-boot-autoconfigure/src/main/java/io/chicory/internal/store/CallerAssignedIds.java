package io.chicory.internal.store;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

import io.chicory.internal.message.ResultHeader;

/**
 * Makes an enqueue idempotent for tasks whose id the caller assigned. A queue can check
 * only its own tasks for a duplicate id. So this class first looks for the id in the
 * other queues and in the result backend, and enqueues only the tasks whose id is free.
 * Both brokers use it.
 */
public final class CallerAssignedIds {

	private static final CompletableFuture<TaskStatus> UNUSED_ID = CompletableFuture
		.completedFuture(new TaskStatus.Unknown(true));

	private final List<NewTask> tasks;

	private final List<TaskStatus> statuses;

	private final ResultBackend backend;

	private CallerAssignedIds(List<NewTask> tasks, List<TaskStatus> statuses, ResultBackend backend) {
		this.tasks = tasks;
		this.statuses = statuses;
		this.backend = backend;
	}

	/**
	 * Enqueues the tasks whose id is free, and reports the other tasks as duplicates.
	 * @param find looks an id up in all queues and in the result backend
	 * @param enqueue stores tasks in the target queue
	 */
	public static CompletableFuture<List<EnqueueResult>> enqueue(List<NewTask> tasks,
			Function<String, CompletableFuture<TaskStatus>> find, ResultBackend backend,
			Function<List<NewTask>, CompletableFuture<List<EnqueueResult>>> enqueue) {
		return Futures
			.all(tasks.stream().map((task) -> task.callerAssignedId() ? find.apply(task.id()) : UNUSED_ID).toList())
			.exceptionallyCompose((failure) -> CompletableFuture.failedFuture(StoreException.notSent(failure)))
			.thenCompose((statuses) -> new CallerAssignedIds(tasks, statuses, backend).enqueueFree(enqueue));
	}

	// A free id may still have the result of an earlier task, such as a cancelled one.
	// That result is deleted first, so that no crash can leave it to be read as the new
	// task's result. It is restored only if the new task was certainly not stored.
	private CompletableFuture<List<EnqueueResult>> enqueueFree(
			Function<List<NewTask>, CompletableFuture<List<EnqueueResult>>> enqueue) {
		List<NewTask> free = IntStream.range(0, this.tasks.size())
			.filter((i) -> !this.statuses.get(i).keepsId())
			.mapToObj(this.tasks::get)
			.toList();
		return forEarlierResults((i) -> true,
				(id, result) -> this.backend.releaseId(id, ResultHeader.finishedAt(result)))
			.exceptionallyCompose((failure) -> CompletableFuture.failedFuture(StoreException.notSent(failure)))
			.thenCompose((released) -> enqueue.apply(free))
			.thenCompose(this::mergeResults)
			.exceptionallyCompose((failure) -> restoreEarlierResults(
					(i) -> !StoreException.hasReason(StoreException.Reason.UNCONFIRMED, failure))
				.thenCompose((restored) -> CompletableFuture.failedFuture(failure)));
	}

	private CompletableFuture<List<EnqueueResult>> mergeResults(List<EnqueueResult> stored) {
		Iterator<EnqueueResult> next = stored.iterator();
		List<EnqueueResult> results = IntStream.range(0, this.tasks.size())
			.mapToObj((i) -> this.statuses.get(i).keepsId() ? new EnqueueResult(this.tasks.get(i).id(), false)
					: next.next())
			.toList();
		// A task that followed its unique key's owner has not used its own id.
		return restoreEarlierResults((i) -> !results.get(i).id().equals(this.tasks.get(i).id()))
			.thenApply((restored) -> results);
	}

	private CompletableFuture<Void> restoreEarlierResults(IntPredicate which) {
		return Futures.ignoreFailure(forEarlierResults(which, this.backend::putResult));
	}

	private CompletableFuture<List<Void>> forEarlierResults(IntPredicate which,
			BiFunction<String, byte[], CompletableFuture<Void>> change) {
		List<CompletableFuture<Void>> changes = new ArrayList<>();
		for (int i = 0; i < this.tasks.size(); i++) {
			if (this.statuses.get(i) instanceof TaskStatus.Ended earlier && !earlier.keepsId() && which.test(i)) {
				changes.add(change.apply(this.tasks.get(i).id(), earlier.result()));
			}
		}
		return Futures.all(changes);
	}

}
