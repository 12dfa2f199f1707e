package io.chicory.internal.worker.execution;

import org.jspecify.annotations.Nullable;

import io.chicory.event.TaskEvent;
import io.chicory.internal.store.Settlement;

/**
 * Tells the dispatcher what to do with a task that the worker has finished with: which
 * settlement to send to the broker, and what to count and publish once that is stored.
 *
 * @param settlement the settlement to send, or {@code null} to let the lease run out
 * @param tally how the attempt counts in the worker's statistics
 * @param event the event to publish, if it has a listener
 */
public record Completion(@Nullable Settlement settlement, Tally tally, @Nullable TaskEvent event) {

	/**
	 * Sends nothing, so a task that still exists is recovered when its lease runs out.
	 */
	public static final Completion ABANDONED = new Completion(null, Tally.NONE, null);

	static Completion of(Settlement settlement) {
		return new Completion(settlement, Tally.NONE, null);
	}

	/**
	 * Returns the completion that puts a task which has not started back in its queue.
	 */
	public static Completion release(LeasedTask task) {
		return of(new Settlement.Release(task.delivery(), false));
	}

	/** Says how an attempt counts. A failure that is retried counts as failed too. */
	public enum Tally {

		NONE, SUCCEEDED, FAILED

	}

}
