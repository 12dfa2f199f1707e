package io.chicory.internal.store;

/**
 * A key that one task of a queue owns at a time, until it ends.
 *
 * @param digest the key
 * @param debounced whether a new task replaces the owner, under the owner's id, unless
 * that is running. The id is swapped where it first occurs in the message.
 */
public record UniqueKey(String digest, boolean debounced) {
}
