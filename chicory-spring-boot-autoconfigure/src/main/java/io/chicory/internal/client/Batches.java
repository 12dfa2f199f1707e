package io.chicory.internal.client;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;

import io.chicory.internal.store.Broker;

/**
 * Splits calls into what a broker takes at once.
 */
public final class Batches {

	private Batches() {
	}

	/**
	 * Returns batches that each have one queue's calls, in their order.
	 */
	public static <T> List<List<T>> of(List<T> items, Function<T, EncodedCall> call) {
		if (items.size() == 1) {
			return List.of(items);
		}
		Map<String, List<T>> byQueue = items.stream()
			.collect(
					Collectors.groupingBy((item) -> call.apply(item).queue(), LinkedHashMap::new, Collectors.toList()));
		List<List<T>> batches = new ArrayList<>();
		for (List<T> queue : byQueue.values()) {
			int start = 0;
			long bytes = 0;
			for (int end = 1; end <= queue.size(); end++) {
				bytes += call.apply(queue.get(end - 1)).task().data().length;
				if (end == queue.size() || end - start == Broker.MAX_BATCH || bytes >= Broker.MAX_BATCH_BYTES) {
					batches.add(queue.subList(start, end));
					start = end;
					bytes = 0;
				}
			}
		}
		return batches;
	}

}
