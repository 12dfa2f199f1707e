package io.chicory.internal.worker;

import java.util.function.Supplier;
import java.util.random.RandomGenerator;

/**
 * What all of a worker's queues share.
 *
 * @param settings the worker's settings
 * @param inbox the way to the dispatcher
 * @param slots where jobs run
 * @param prefetch how many more jobs may wait for a slot
 * @param quarantine where a job on its last delivery runs
 * @param notices who counts and announces what is stored
 * @param drain how far a shutdown has come
 * @param jitter gives the calling thread what spreads out retries
 */
record Workshop(WorkerSettings settings, DispatcherMailbox inbox, TaskSlots slots, Prefetch prefetch,
		Quarantine quarantine, CompletionRecorder notices, Drain drain, Supplier<RandomGenerator> jitter) {

	boolean isDraining() {
		return this.drain.hasBegun();
	}

}
