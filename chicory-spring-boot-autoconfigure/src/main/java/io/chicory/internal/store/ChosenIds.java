package io.chicory.internal.store;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Enqueues tasks whose ids may be taken outside their queue: by a task of another queue,
 * or by a result in the backend.
 */
public final class ChosenIds {

	private static final CompletableFuture<TaskStatus> NEW = CompletableFuture
		.completedFuture(new TaskStatus.Unknown(true));

	private ChosenIds() {
	}

	/**
	 * Enqueues the tasks whose ids are free, and answers for the others as duplicates.
	 */
	public static CompletableFuture<List<Enqueued>> enqueue(List<NewTask> tasks,
			Function<String, CompletableFuture<TaskStatus>> find, Backend backend,
			Function<List<NewTask>, CompletableFuture<List<Enqueued>>> enqueue) {
		return Futures.all(tasks.stream().map((task) -> task.chosenId() ? find.apply(task.id()) : NEW).toList())
			.exceptionallyCompose((failure) -> CompletableFuture.failedFuture(StoreException.unsent(failure)))
			.thenCompose((found) -> enqueue
				.apply(IntStream.range(0, tasks.size())
					.filter((i) -> !found.get(i).keepsId())
					.mapToObj(tasks::get)
					.toList())
				.thenCompose((stored) -> answer(tasks, found, stored.iterator(), backend)));
	}

	// An earlier use's result goes only now, so that a call which is refused leaves it.
	private static CompletableFuture<List<Enqueued>> answer(List<NewTask> tasks, List<TaskStatus> found,
			Iterator<Enqueued> stored, Backend backend) {
		List<Enqueued> answers = new ArrayList<>(tasks.size());
		List<CompletableFuture<Void>> releases = new ArrayList<>();
		for (int i = 0; i < tasks.size(); i++) {
			Enqueued answer = found.get(i).keepsId() ? new Enqueued(tasks.get(i).id(), false) : stored.next();
			answers.add(answer);
			if (answer.fresh() && found.get(i) instanceof TaskStatus.Ended earlier) {
				releases
					.add(Futures.quietly(backend.releaseId(answer.id(), StoredResults.finishedAt(earlier.result()))));
			}
		}
		return Futures.all(releases).thenApply((released) -> answers);
	}

}
