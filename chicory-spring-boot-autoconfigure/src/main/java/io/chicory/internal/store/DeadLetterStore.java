package io.chicory.internal.store;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.DeadLetter;

/**
 * A broker's dead letters.
 */
public interface DeadLetterStore {

	/**
	 * Lists dead letters, oldest first, after the one with the given id. Large ones may
	 * make the page shorter.
	 */
	CompletableFuture<List<DeadLetter>> list(String queue, @Nullable String after, int pageSize);

	/** Finds a dead letter by its task's id, or else by its own. */
	CompletableFuture<Optional<DeadLetter>> find(String queue, String id);

	/**
	 * Makes a dead letter ready, whatever the queue's cap, and removes its result.
	 * @param data the message for its new run
	 * @return whether it was still there
	 */
	CompletableFuture<Boolean> replay(DeadLetter deadLetter, byte[] data);

	/** Deletes a dead letter, and tells whether it was still there. */
	CompletableFuture<Boolean> delete(DeadLetter deadLetter);

	/** Deletes the dead letters that a queue has now, and counts them. */
	CompletableFuture<Long> purge(String queue);

}
