package io.chicory.internal.store;

/**
 * Identifies a worker's lease on a running task: its exclusive right to the task, which
 * expires unless the worker renews it. Writes to the task's journal and updates pass this
 * record as a fencing token, so the broker can refuse a worker that has lost the task.
 *
 * @param queue the task's queue
 * @param worker the worker's id
 * @param receipt the {@linkplain Delivery#receipt() receipt} of the delivery
 * @param taskId the task's key in the queue's index
 */
public record Lease(String queue, String worker, String receipt, String taskId) {
}
