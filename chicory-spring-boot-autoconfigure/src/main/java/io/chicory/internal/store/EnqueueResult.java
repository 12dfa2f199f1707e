package io.chicory.internal.store;

/**
 * What became of a {@link NewTask}.
 *
 * @param id the task to follow: its own id, or that of its key's owner
 * @param created whether it is a task of its own
 */
public record EnqueueResult(String id, boolean created) {

}
