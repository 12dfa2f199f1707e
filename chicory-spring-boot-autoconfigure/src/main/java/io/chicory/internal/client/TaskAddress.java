package io.chicory.internal.client;

import org.jspecify.annotations.Nullable;

/**
 * Where to look for a task.
 *
 * @param id its id
 * @param queue its queue, where this process enqueued it
 */
record TaskAddress(String id, @Nullable String queue) {
}
