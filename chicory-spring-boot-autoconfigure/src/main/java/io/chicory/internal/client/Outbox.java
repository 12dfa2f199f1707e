package io.chicory.internal.client;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

import io.chicory.internal.store.NewTask;

/**
 * Keeps a transaction's calls in its own database, so that they are sent even if this
 * process dies after the commit.
 */
public interface Outbox {

	/**
	 * Writes calls in this thread's transaction.
	 * @param calls each with a {@link NewTask#outboxToken()}
	 */
	void write(List<EncodedCall> calls);

	/**
	 * Takes back a call that this thread's transaction has written.
	 */
	void delete(EncodedCall call);

	/**
	 * Notes that the broker has a call. It does not block.
	 */
	void onSent(EncodedCall call);

	/**
	 * Returns the queue of a committed call that the broker may not have yet.
	 */
	CompletableFuture<Optional<String>> findQueue(String taskId);

}
