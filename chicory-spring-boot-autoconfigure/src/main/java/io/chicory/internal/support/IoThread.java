package io.chicory.internal.support;

/**
 * Marks a store's I/O thread, on which the replies from Redis arrive. Such a thread holds
 * no lock and runs no application code when it completes a reply, so Chicory may run more
 * of its own work there to save a thread switch. That work must never block.
 */
public interface IoThread {

}
