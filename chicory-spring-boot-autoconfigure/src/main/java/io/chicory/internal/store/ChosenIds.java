package io.chicory.internal.store;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * Enqueues tasks whose ids may be taken outside their queue: by a task of another queue,
 * or by a result in the backend.
 */
public final class ChosenIds {

	private static final CompletableFuture<TaskStatus> NEW = CompletableFuture
		.completedFuture(new TaskStatus.Unknown(true));

	private final List<NewTask> tasks;

	private final List<TaskStatus> found;

	private final Backend backend;

	private ChosenIds(List<NewTask> tasks, List<TaskStatus> found, Backend backend) {
		this.tasks = tasks;
		this.found = found;
		this.backend = backend;
	}

	/**
	 * Enqueues the tasks whose ids are free, and answers for the others as duplicates.
	 */
	public static CompletableFuture<List<Enqueued>> enqueue(List<NewTask> tasks,
			Function<String, CompletableFuture<TaskStatus>> find, Backend backend,
			Function<List<NewTask>, CompletableFuture<List<Enqueued>>> enqueue) {
		return Futures.all(tasks.stream().map((task) -> task.chosenId() ? find.apply(task.id()) : NEW).toList())
			.exceptionallyCompose((failure) -> CompletableFuture.failedFuture(StoreException.unsent(failure)))
			.thenCompose((found) -> new ChosenIds(tasks, found, backend).enqueueFree(enqueue));
	}

	// An earlier use's result goes first, so that no crash can leave it to speak for the
	// new
	// task. It comes back if the new one is surely not stored.
	private CompletableFuture<List<Enqueued>> enqueueFree(
			Function<List<NewTask>, CompletableFuture<List<Enqueued>>> enqueue) {
		List<NewTask> free = IntStream.range(0, this.tasks.size())
			.filter((i) -> !this.found.get(i).keepsId())
			.mapToObj(this.tasks::get)
			.toList();
		return forEarlierResults((i) -> true,
				(id, result) -> this.backend.releaseId(id, StoredResults.finishedAt(result)))
			.exceptionallyCompose((failure) -> CompletableFuture.failedFuture(StoreException.unsent(failure)))
			.thenCompose((released) -> enqueue.apply(free))
			.thenCompose(this::answer)
			.exceptionallyCompose(
					(failure) -> restore((i) -> !StoreException.is(StoreException.Kind.UNCONFIRMED, failure))
						.thenCompose((restored) -> CompletableFuture.failedFuture(failure)));
	}

	private CompletableFuture<List<Enqueued>> answer(List<Enqueued> stored) {
		Iterator<Enqueued> next = stored.iterator();
		List<Enqueued> answers = IntStream.range(0, this.tasks.size())
			.mapToObj((i) -> this.found.get(i).keepsId() ? new Enqueued(this.tasks.get(i).id(), false) : next.next())
			.toList();
		return restore((i) -> !answers.get(i).id().equals(this.tasks.get(i).id())).thenApply((restored) -> answers);
	}

	private CompletableFuture<Void> restore(IntPredicate which) {
		return Futures.quietly(forEarlierResults(which, this.backend::putResult));
	}

	private CompletableFuture<List<Void>> forEarlierResults(IntPredicate which,
			BiFunction<String, byte[], CompletableFuture<Void>> change) {
		List<CompletableFuture<Void>> changes = new ArrayList<>();
		for (int i = 0; i < this.tasks.size(); i++) {
			if (this.found.get(i) instanceof TaskStatus.Ended earlier && !earlier.keepsId() && which.test(i)) {
				changes.add(change.apply(this.tasks.get(i).id(), earlier.result()));
			}
		}
		return Futures.all(changes);
	}

}
