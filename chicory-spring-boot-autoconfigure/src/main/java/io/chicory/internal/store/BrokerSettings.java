package io.chicory.internal.store;

import java.time.Duration;

/**
 * Holds the settings that the Redis broker and the in-memory broker have in common.
 *
 * @param lease how long a worker keeps a delivery without renewing its lease
 * @param maxLength how many ready, running and delayed tasks a queue may hold before an
 * enqueue is refused; 0 for no cap
 * @param maxDeadLetters how many dead letters a queue keeps; 0 to keep all
 * @param retention how long a journal is kept after its task has ended
 */
public record BrokerSettings(Duration lease, long maxLength, long maxDeadLetters, Duration retention) {

}
