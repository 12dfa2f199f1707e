package io.chicory.internal.store;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.DeadLetter;

/**
 * Lists, replays and deletes a broker's dead letters. A dead letter is a task that has
 * failed and will not be retried, and that is kept with its message and error for an
 * operator.
 */
public interface DeadLetterStore {

	/**
	 * Lists a page of dead letters, oldest first. Large dead letters may make the page
	 * shorter.
	 * @param after the id of the previous page's last dead letter, or {@code null} to
	 * begin
	 */
	CompletableFuture<List<DeadLetter>> list(String queue, @Nullable String after, int pageSize);

	/** Finds a dead letter by its task's id, or else by the dead letter's own id. */
	CompletableFuture<Optional<DeadLetter>> find(String queue, String id);

	/**
	 * Turns a dead letter into a ready task and deletes its result, even if the queue is
	 * at its cap.
	 * @param data the message for the new attempt
	 * @return whether the dead letter still existed
	 */
	CompletableFuture<Boolean> replay(DeadLetter deadLetter, byte[] data);

	/** Deletes a dead letter, and tells whether it still existed. */
	CompletableFuture<Boolean> delete(DeadLetter deadLetter);

	/** Deletes the dead letters that a queue has now, and returns their number. */
	CompletableFuture<Long> purge(String queue);

}
