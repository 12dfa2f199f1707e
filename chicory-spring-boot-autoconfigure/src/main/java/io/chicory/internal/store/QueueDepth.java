package io.chicory.internal.store;

import java.time.Duration;

/**
 * Counts one queue's tasks by state. All counts are taken at the same moment.
 *
 * @param ready the tasks that wait only for a worker, including delayed tasks that are
 * due
 * @param delayed the delayed tasks that are not yet due
 * @param throttled the tasks that wait for a permit from a limit
 * @param running the tasks that are leased to a worker
 * @param suspended the workflows that are suspended in a wait
 * @param deadLetters the dead letters
 * @param oldestReady how long the oldest ready task has been ready, or zero
 * @param hasActiveConsumer whether a consumer has run a
 * {@linkplain QueueConsumer#claimExpiredLeases recovery scan} within the last half lease
 * @param paused whether the queue is paused, so that workers fetch nothing from it
 */
public record QueueDepth(long ready, long delayed, long throttled, long running, long suspended, long deadLetters,
		Duration oldestReady, boolean hasActiveConsumer, boolean paused) {

}
