package io.chicory.internal.store;

import java.time.Duration;
import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * The answer to {@link QueueConsumer#exchange}.
 *
 * @param verdicts one for each settlement, in order
 * @param deliveries what was fetched
 * @param nextDue the time until the next delayed task is due, if there is one
 * @param droppedDeadLetters how many old dead letters made way for new ones
 */
public record Exchange(List<Verdict> verdicts, List<Delivery> deliveries, @Nullable Duration nextDue,
		int droppedDeadLetters) {

}
