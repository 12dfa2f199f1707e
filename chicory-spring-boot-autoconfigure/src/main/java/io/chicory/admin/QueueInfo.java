package io.chicory.admin;

/**
 * A queue's counts, over all workers.
 *
 * @param name the queue's name
 * @param ready the tasks that wait only for a worker
 * @param scheduled the delayed tasks and retries that are not due yet
 * @param throttled the tasks that wait in a limit's line
 * @param running the tasks that workers hold
 * @param waiting the suspended tasks
 * @param deadLetters the dead letters
 * @param paused whether workers have been told to leave the queue alone
 * @param oldestReadySeconds how long the oldest ready task has waited, or 0
 */
public record QueueInfo(String name, long ready, long scheduled, long throttled, long running, long waiting,
		long deadLetters, boolean paused, double oldestReadySeconds) {

}
