package io.chicory.autoconfigure;

import org.jspecify.annotations.Nullable;

/**
 * Binds the properties under {@code chicory.worker.queues[name]}, which configure how a
 * worker serves one queue.
 *
 * @param concurrency Maximum number of the queue's tasks that run at once in each worker.
 * By default the queue may take every worker slot.
 */
record QueueProperties(@Nullable Integer concurrency) {
}
