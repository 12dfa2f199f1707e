/**
 * Implements the producer's side: {@link io.chicory.TaskClient} and
 * {@link io.chicory.TaskHandle}.
 * <p>
 * An enqueue starts in {@code BrokerTaskClient}. {@code CallEncoder} turns the call into
 * a message, {@code EnqueueSynchronization} defers it if a transaction is active, and
 * {@code BatchSender} sends it to the broker. The caller gets a {@code StoredTaskHandle},
 * which waits for the result through {@code ResultWaiters}.
 */
@NullMarked
package io.chicory.internal.client;

import org.jspecify.annotations.NullMarked;
