package io.chicory.internal.store;

import java.util.List;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

/**
 * Holds each task's progress and output, for as long as its {@linkplain JournalStore
 * journal}.
 */
public interface UpdateStore {

	/**
	 * The most updates that a task keeps. The oldest make way.
	 */
	int MAX_UPDATES = 10_000;

	/**
	 * The most that they take together.
	 */
	int MAX_UPDATE_BYTES = 16 << 20;

	/**
	 * Adds updates, while the lease holds.
	 * @param batchId a random id; a repeat of the last adds nothing
	 */
	CompletableFuture<Void> append(Lease lease, String batchId, List<Update> updates);

	/**
	 * Reads the updates after a number. The first has the number 1.
	 */
	CompletableFuture<UpdatePage> read(String queue, String taskId, long after, int pageSize);

	/**
	 * Listens for hints that there is more to read. They can be lost, and the listener
	 * must not block.
	 * @return what stops it
	 */
	Runnable watch(String queue, String taskId, Runnable listener);

	/**
	 * One update.
	 *
	 * @param progress whether it is progress, and not output
	 * @param json its value
	 */
	record Update(boolean progress, String json) {
	}

	/**
	 * A stored update.
	 *
	 * @param number its number
	 * @param update the update
	 */
	record NumberedUpdate(long number, Update update) {
	}

	/**
	 * Some of a task's updates.
	 *
	 * @param live whether the task is in this queue, and has not ended
	 * @param progress its latest progress
	 * @param updates the updates, in order
	 */
	record UpdatePage(boolean live, @Nullable NumberedUpdate progress, List<NumberedUpdate> updates) {
	}

}
