package io.chicory.internal.client;

import java.util.Set;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Broker;
import io.chicory.internal.support.Names;

/**
 * Identifies a task for a lookup in the broker, by its id and, when known, its queue. A
 * known queue saves searching all the queues.
 *
 * @param id the task's id
 * @param queue the task's queue, or {@code null} if it is not known
 */
record TaskAddress(String id, @Nullable String queue) {

	/**
	 * Returns the queues that may hold the task: none if the id is invalid, and all of
	 * them if the queue is not known.
	 */
	CompletableFuture<Set<String>> candidateQueues(Broker broker) {
		if (!Names.isIdentifier(this.id)) {
			return CompletableFuture.completedFuture(Set.of());
		}
		return (this.queue != null) ? CompletableFuture.completedFuture(Set.of(this.queue)) : broker.queues();
	}

}
