package io.chicory.internal.worker.execution;

import java.util.concurrent.CompletableFuture;

import io.chicory.internal.store.Lease;
import io.chicory.internal.store.Settlement;

/**
 * Lets a running attempt send requests to the queue that its task came from. The
 * dispatcher implements this interface for each queue. Any thread may call its methods,
 * and none of them blocks.
 */
public interface TaskSource {

	/**
	 * Returns the worker's lease on a task. A workflow sends the lease with each write,
	 * as a fencing token.
	 */
	Lease lease(LeasedTask task);

	/**
	 * Has the broker mark an at-most-once task as started.
	 * @return whether the broker did so, without which the task must not run
	 */
	CompletableFuture<Boolean> acknowledge(LeasedTask task);

	/** Tells a task's limit that the task has started, and what it has used. */
	void reportUsage(LeasedTask task, Settlement.ReportUsage usage);

	/** Tells the worker what an attempt failed with, which may show damage to the JVM. */
	void reportFailure(Throwable failure);

}
