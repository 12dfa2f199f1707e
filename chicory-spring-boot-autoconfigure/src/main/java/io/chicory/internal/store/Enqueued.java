package io.chicory.internal.store;

import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * What became of a {@link NewTask}.
 *
 * @param id the task to follow: its own id, or that of its key's owner
 * @param fresh whether it is a task of its own
 */
public record Enqueued(String id, boolean fresh) {

	/**
	 * Enqueues only the tasks whose ids are free, and answers for the others as
	 * duplicates.
	 */
	public static CompletableFuture<List<Enqueued>> whereFree(List<NewTask> tasks,
			Function<NewTask, CompletableFuture<Boolean>> isFree,
			Function<List<NewTask>, CompletableFuture<List<Enqueued>>> enqueue) {
		return Futures.all(tasks.stream().map(isFree).toList())
			.exceptionallyCompose((failure) -> CompletableFuture.failedFuture(StoreException.unsent(failure)))
			.thenCompose((free) -> enqueue
				.apply(IntStream.range(0, tasks.size()).filter(free::get).mapToObj(tasks::get).toList())
				.thenApply((answers) -> {
					Iterator<Enqueued> next = answers.iterator();
					return IntStream.range(0, tasks.size())
						.mapToObj((i) -> free.get(i) ? next.next() : new Enqueued(tasks.get(i).id(), false))
						.toList();
				}));
	}

}
