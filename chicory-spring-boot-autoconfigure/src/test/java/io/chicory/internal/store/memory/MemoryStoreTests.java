package io.chicory.internal.store.memory;

import java.time.Clock;
import java.time.Duration;
import java.util.List;

import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.StoreContract;

/**
 * Runs the {@link StoreContract} against the in-memory broker and result backend.
 */
class MemoryStoreTests extends StoreContract {

	@Override
	protected void open(BrokerSettings settings, Duration resultTtl) {
		this.backend = new MemoryResultBackend(Clock.systemUTC(), resultTtl);
		this.broker = new MemoryBroker(Clock.systemUTC(), settings, this.backend);
	}

	@Override
	protected List<String> leftovers() {
		return ((MemoryBroker) this.broker)
			.read(QUEUE, (queue) -> queue.buckets.all().map((bucket) -> "the bucket of " + bucket.key).toList())
			.join();
	}

}
