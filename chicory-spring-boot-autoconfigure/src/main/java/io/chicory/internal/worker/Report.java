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
record Report(@Nullable Settlement settlement, Tally tally, @Nullable TaskEvent event) {

	static final Report ABANDONED = new Report(null, Tally.NONE, null);

	static Report of(Settlement settlement) {
		return new Report(settlement, Tally.NONE, null);
	}

	static Report handBack(Job job) {
		return of(new Settlement.HandBack(job.delivery(), false));
	}

	enum Tally {

		NONE, SUCCEEDED, FAILED

	}

}
