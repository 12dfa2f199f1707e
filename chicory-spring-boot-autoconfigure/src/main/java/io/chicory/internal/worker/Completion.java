package io.chicory.internal.worker;

import org.jspecify.annotations.Nullable;

import io.chicory.event.TaskEvent;
import io.chicory.internal.store.Settlement;

/**
 * What a task thread tells the dispatcher when it is done with a job.
 *
 * @param settlement what to store, or {@code null} to let the lease run out
 * @param tally how it counts, once it is stored
 * @param event what listeners hear, once it is stored
 */
record Completion(@Nullable Settlement settlement, Tally tally, @Nullable TaskEvent event) {

	static final Completion ABANDONED = new Completion(null, Tally.NONE, null);

	static Completion of(Settlement settlement) {
		return new Completion(settlement, Tally.NONE, null);
	}

	static Completion release(LeasedTask task) {
		return of(new Settlement.Release(task.delivery(), false));
	}

	enum Tally {

		NONE, SUCCEEDED, FAILED

	}

}
