package io.chicory.internal.store;

/**
 * Tells whether an enqueue created a {@link NewTask} or found it to be a duplicate, and
 * which task the caller should follow.
 *
 * @param id the id of the task to follow: the new task's own id, or that of the task
 * which owns its unique key
 * @param created whether the task was stored as a task of its own
 */
public record EnqueueResult(String id, boolean created) {

}
