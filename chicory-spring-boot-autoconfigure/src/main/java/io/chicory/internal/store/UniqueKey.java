package io.chicory.internal.store;

/**
 * Deduplicates unique and debounced tasks. One task in a queue owns the key at a time,
 * until that task ends. Enqueuing another task with the key creates no new task.
 *
 * @param digest the hash that identifies the key
 * @param debounced whether a new task replaces the owner and takes over the owner's id.
 * The broker swaps the id where it first occurs in the message. An owner that is running
 * is not replaced, and the new task becomes the owner.
 */
public record UniqueKey(String digest, boolean debounced) {
}
