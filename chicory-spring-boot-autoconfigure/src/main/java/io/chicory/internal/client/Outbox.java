package io.chicory.internal.client;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

import io.chicory.internal.store.NewTask;

/**
 * Stores the tasks that a transaction enqueues in the application's database, as part of
 * that transaction (the transactional outbox pattern). The tasks are then sent even if
 * this process dies right after the commit.
 */
public interface Outbox {

	/**
	 * Writes calls as part of this thread's transaction.
	 * @param calls the calls, each with an {@link NewTask#outboxToken() outbox token}
	 */
	void write(List<EncodedCall> calls);

	/**
	 * Deletes a call that this thread's transaction has written.
	 */
	void delete(EncodedCall call);

	/**
	 * Records that the broker has stored a call, so that its row can be deleted. May be
	 * called on a store's I/O thread, and must not block.
	 */
	void onSent(EncodedCall call);

	/**
	 * Returns a task's queue if the outbox holds a committed call with that task id. The
	 * broker may not have such a task yet.
	 */
	CompletableFuture<Optional<String>> findQueue(String taskId);

}
