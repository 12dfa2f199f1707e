package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.List;

import org.junit.jupiter.api.AutoClose;

import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.StoreContract;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.testing.TestRedis;

/** Runs the store contract on one Redis server that also holds the results. */
class RedisStoreTests extends StoreContract {

	@AutoClose
	private final RedisStores stores = new RedisStores();

	@Override
	protected void open(BrokerSettings settings, Duration resultTtl) {
		RedisServer server = this.stores.connect(TestRedis.shared().url());
		this.backend = this.stores.backend(server, resultTtl);
		this.broker = this.stores.broker(server, settings, this.backend);
	}

	@Override
	protected List<String> leftovers() {
		return this.stores.leftovers();
	}

}
