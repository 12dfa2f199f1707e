package io.chicory.internal.store;

import java.time.Duration;
import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * Holds the broker's reply to one {@linkplain QueueConsumer#settleAndFetch poll} of a
 * queue: the result of each settlement, and the tasks that were fetched.
 *
 * @param settlementResults one result for each settlement, in order
 * @param deliveries the tasks that were fetched
 * @param nextDue the time until the next delayed task or permit is due, or {@code null}
 * if none will be
 * @param droppedDeadLetters how many old dead letters were dropped to keep the queue
 * within its maximum
 */
public record PollResult(List<SettlementResult> settlementResults, List<Delivery> deliveries,
		@Nullable Duration nextDue, int droppedDeadLetters) {

}
