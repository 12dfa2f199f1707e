package io.chicory.internal.store.memory;

import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

import io.chicory.internal.store.EnqueueResult;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.UniqueKey;
import io.chicory.internal.store.memory.ManualStore.EnqueueCall;

/**
 * Records the tasks that are enqueued to the in-memory broker, so that a test can assert
 * on them through {@link ManualStore#calls()}.
 */
final class EnqueueRecorder {

	private final Clock clock;

	private final List<EnqueueCall> calls = new ArrayList<>();

	EnqueueRecorder(Clock clock) {
		this.clock = clock;
	}

	/**
	 * Runs an enqueue, and records each task that it created or replaced. The caller
	 * holds the queue's lock.
	 */
	List<EnqueueResult> record(MemoryQueue queue, List<NewTask> tasks, Supplier<List<EnqueueResult>> enqueue) {
		// Repeats are found first, because the enqueue stores the outbox tokens.
		List<Boolean> repeats = tasks.stream()
			.map((task) -> queue.outboxTokens.containsKey(task.outboxToken()))
			.toList();
		List<EnqueueResult> results = enqueue.get();
		for (int i = 0; i < tasks.size(); i++) {
			if (!repeats.get(i)) {
				add(new EnqueueCall(results.get(i).id(), queue.name, tasks.get(i), this.clock.instant()),
						results.get(i).created());
			}
		}
		return results;
	}

	private synchronized void add(EnqueueCall call, boolean created) {
		UniqueKey key = call.task().uniqueKey();
		if (created) {
			this.calls.add(call);
		}
		else if (key != null && key.debounced()) {
			this.calls.removeIf((earlier) -> earlier.id().equals(call.id()));
			this.calls.add(call);
		}
	}

	synchronized List<EnqueueCall> calls() {
		return List.copyOf(this.calls);
	}

	synchronized void clear() {
		this.calls.clear();
	}

}
