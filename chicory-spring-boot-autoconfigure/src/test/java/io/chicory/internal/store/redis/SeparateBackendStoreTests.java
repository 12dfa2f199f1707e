package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.mockito.AdditionalAnswers;

import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.store.StoreContract;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.BDDMockito.willAnswer;
import static org.mockito.Mockito.mock;

/** Runs the store contract with the results outside the broker's database. */
class SeparateBackendStoreTests extends StoreContract {

	@AutoClose
	private final RedisStores stores = new RedisStores();

	@Override
	protected void open(BrokerSettings settings, Duration resultTtl) {
		this.backend = this.stores.backend(this.stores.connect(TestRedis.shared().url() + "/1"), resultTtl);
		this.broker = this.stores.broker(this.stores.connect(TestRedis.shared().url()), settings, this.backend);
	}

	@Override
	protected List<String> leftovers() {
		return this.stores.leftovers();
	}

	@Test
	void resultsForASlowBackendWaitInTheBrokerAndNotInTheWorker() {
		CompletableFuture<Void> thaw = new CompletableFuture<>();
		AtomicInteger copies = new AtomicInteger();
		ResultBackend real = this.backend;
		ResultBackend slow = mock(ResultBackend.class, AdditionalAnswers.delegatesTo(real));
		willAnswer((call) -> {
			copies.incrementAndGet();
			return thaw.thenCompose((thawed) -> real.putResult(call.getArgument(0), call.getArgument(1)));
		}).given(slow).putResult(any(), any());
		this.broker = this.stores.broker(this.stores.connect(TestRedis.shared().url()),
				new BrokerSettings(LONG, 0, 0, LONG), slow);

		String megabyte = '"' + "x".repeat(1 << 20) + '"';
		List<String> ids = IntStream.range(0, 24).mapToObj(Integer::toString).toList();
		TestConsumer consumer = consumer();
		for (String id : ids) {
			enqueue(task(id));
			consumer.settle(success(consumer.next(), megabyte));
		}
		int held = copies.get();
		thaw.complete(null);
		assertThat(held).isEqualTo(16);
		await().until(() -> {
			consumer.recover();
			return ids.stream().allMatch((id) -> real.getResult(id).join().isPresent());
		});
	}

}
