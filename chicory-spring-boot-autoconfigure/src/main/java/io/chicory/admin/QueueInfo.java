package io.chicory.admin;

/**
 * Reports how many tasks a queue has in each state, over all workers.
 *
 * @param name the queue's name
 * @param ready the number of tasks that wait only for a worker, including those for which
 * a limit has a permit free
 * @param scheduled the number of delayed tasks and retries that are not due yet
 * @param throttled the number of tasks that a rate or concurrency limit, or the pause of
 * a key, holds back
 * @param running the number of tasks that workers hold, including prefetched tasks, and a
 * dead worker's tasks until their leases expire
 * @param waiting the number of suspended workflows
 * @param deadLetters the number of dead letters
 * @param paused whether the queue is paused, so that workers fetch nothing from it
 * @param oldestReadySeconds how long the oldest ready task has waited, or 0 if no task is
 * ready
 */
public record QueueInfo(String name, long ready, long scheduled, long throttled, long running, long waiting,
		long deadLetters, boolean paused, double oldestReadySeconds) {

}
