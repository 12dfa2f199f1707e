package io.chicory.internal.store;

/**
 * Asks the broker to replace a task's message, provided that the message has not changed
 * since the caller read it.
 *
 * @param expected the message that the caller read
 * @param replacement the message to store in its place
 */
public record MessageRewrite(byte[] expected, byte[] replacement) {
}
