package io.chicory.internal.client;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Collectors;

import io.chicory.TaskValidationException;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.NewTask;

/**
 * Keeps a list of calls within size bounds: splits the list into batches that the broker
 * accepts in one request, and rejects a list that is too large to hold in memory.
 */
public final class CallBatches {

	private static final int MAX_CALLS = 250_000;

	private static final int MAX_BYTES = 64 << 20;

	private CallBatches() {
	}

	/**
	 * Encodes a list of calls. All are validated before any is stored, so they must fit
	 * in memory together.
	 * @param encoder encodes a call, given the call and its index in the list
	 * @throws TaskValidationException as soon as the calls prove too many or too large
	 */
	public static <T> List<EncodedCall> encodeAll(List<T> calls, BiFunction<T, Integer, EncodedCall> encoder) {
		if (calls.size() > MAX_CALLS) {
			throw new TaskValidationException(
					"More than " + MAX_CALLS + " calls are enqueued at once. Split the list.");
		}
		List<EncodedCall> encoded = new ArrayList<>(calls.size());
		long bytes = 0;
		for (T call : calls) {
			EncodedCall next = encoder.apply(call, encoded.size());
			bytes += next.task().data().length;
			if (bytes > MAX_BYTES && calls.size() > 1) {
				throw new TaskValidationException(
						"The calls take more than " + (MAX_BYTES >> 20) + " MB together. Split the list.");
			}
			encoded.add(next);
		}
		return encoded;
	}

	/**
	 * Splits items into batches. Each batch holds calls for a single queue, in their
	 * original order.
	 * @param call returns an item's encoded call
	 */
	public static <T> List<List<T>> split(List<T> items, Function<T, EncodedCall> call) {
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
			int weight = 0;
			for (int end = 1; end <= queue.size(); end++) {
				NewTask task = call.apply(queue.get(end - 1)).task();
				bytes += task.data().length;
				weight += task.weight();
				if (end == queue.size() || weight >= Broker.MAX_BATCH || bytes >= Broker.MAX_BATCH_BYTES) {
					batches.add(queue.subList(start, end));
					start = end;
					bytes = 0;
					weight = 0;
				}
			}
		}
		return batches;
	}

}
