package io.chicory.internal.store;

import java.time.Duration;

/**
 * One queue's counts, all taken at the same moment.
 *
 * @param ready the tasks that wait only for a worker, including delayed ones that are due
 * @param delayed the delayed tasks that are not due
 * @param throttled the tasks that wait in a limit's line
 * @param running the tasks that are leased
 * @param suspended the suspended tasks
 * @param deadLetters the dead letters
 * @param oldestReady how long the oldest ready task has been ready, or zero
 * @param hasActiveConsumer whether a consumer has
 * {@linkplain QueueConsumer#claimExpiredLeases looked after} the queue within the last
 * half lease
 * @param paused whether workers take nothing from it
 */
public record QueueDepth(long ready, long delayed, long throttled, long running, long suspended, long deadLetters,
		Duration oldestReady, boolean hasActiveConsumer, boolean paused) {

}
