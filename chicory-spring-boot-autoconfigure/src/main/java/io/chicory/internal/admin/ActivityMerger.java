package io.chicory.internal.admin;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

import io.chicory.admin.Activity;
import io.chicory.internal.store.BrokerInspector;

/**
 * Sums the activity histories (successes, failures and backlog per period) of several
 * queues into the single time series that {@code TaskAdmin.history} returns.
 */
final class ActivityMerger {

	private ActivityMerger() {
	}

	/**
	 * Returns every retained period, oldest first and ending with the current period. A
	 * period with no record has zero counts.
	 */
	static List<Activity> merge(List<BrokerInspector.ActivityHistory> queues) {
		long seconds = Activity.PERIOD.toSeconds();
		long currentPeriod = queues.stream()
			.mapToLong((history) -> history.now().getEpochSecond() / seconds)
			.max()
			.orElseThrow();
		Map<Instant, Activity> sums = queues.stream()
			.flatMap((history) -> history.periods().stream())
			.collect(Collectors.toMap(Activity::start, Function.identity(), (one, other) -> new Activity(one.start(),
					one.succeeded() + other.succeeded(), one.failed() + other.failed(),
					Objects.requireNonNullElse(one.backlog(), 0L) + Objects.requireNonNullElse(other.backlog(), 0L))));
		return LongStream.rangeClosed(currentPeriod - BrokerInspector.HISTORY_PERIODS + 1, currentPeriod)
			.mapToObj((period) -> Instant.ofEpochSecond(period * seconds))
			.map((start) -> sums.getOrDefault(start, new Activity(start, 0, 0, null)))
			.toList();
	}

}
