package io.chicory.internal.store;

import java.time.Duration;

/**
 * What every broker is told.
 *
 * @param lease how long a delivery stays its worker's without renewal
 * @param maxLength how many ready, running and delayed tasks a queue may hold before
 * enqueue is refused; 0 for no cap
 * @param maxDeadLetters how many dead letters a queue keeps; 0 for all
 * @param retention how long a journal outlives its task
 */
public record BrokerSettings(Duration lease, long maxLength, long maxDeadLetters, Duration retention) {

}
