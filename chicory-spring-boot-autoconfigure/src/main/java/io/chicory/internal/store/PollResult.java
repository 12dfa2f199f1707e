package io.chicory.internal.store;

import java.time.Duration;
import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * The answer to {@link QueueConsumer#settleAndFetch}.
 *
 * @param settlementResults one for each settlement, in order
 * @param deliveries what was fetched
 * @param nextDue the time until a delayed task or a limit's permit is next due, if any is
 * @param droppedDeadLetters how many old dead letters made way for new ones
 */
public record PollResult(List<SettlementResult> settlementResults, List<Delivery> deliveries,
		@Nullable Duration nextDue, int droppedDeadLetters) {

}
