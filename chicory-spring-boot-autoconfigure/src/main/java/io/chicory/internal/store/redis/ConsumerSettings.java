package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.List;

import io.chicory.internal.store.Limit;

/**
 * Holds the settings with which one worker consumes one queue on Redis.
 *
 * @param worker the worker's id, which is its name in the consumer group
 * @param limits the queue's limits, as this worker's configuration has them
 * @param lease how long a delivery stays the worker's without renewal
 * @param maxDeadLetters how many dead letters the queue keeps, or 0 for all
 */
record ConsumerSettings(String worker, List<Limit> limits, Duration lease, long maxDeadLetters) {
}
