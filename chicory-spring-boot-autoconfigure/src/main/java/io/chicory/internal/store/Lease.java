package io.chicory.internal.store;

/**
 * A worker's hold on a task, which its writes to the task's journal must show.
 *
 * @param queue the task's queue
 * @param worker the worker
 * @param receipt the delivery's receipt
 * @param taskId what the queue's index holds the task under
 */
public record Lease(String queue, String worker, String receipt, String taskId) {
}
