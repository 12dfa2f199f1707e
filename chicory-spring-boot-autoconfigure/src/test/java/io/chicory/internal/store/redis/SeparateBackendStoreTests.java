package io.chicory.internal.store.redis;

import java.time.Duration;

import org.junit.jupiter.api.AutoClose;

import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.StoreContract;
import io.chicory.testing.TestRedis;

class SeparateBackendStoreTests extends StoreContract {

	@AutoClose
	private final RedisStores stores = new RedisStores();

	@Override
	protected void open(BrokerSettings settings, Duration resultTtl) {
		this.backend = this.stores.backend(this.stores.connect(TestRedis.shared().url() + "/1"), resultTtl);
		this.broker = this.stores.broker(this.stores.connect(TestRedis.shared().url()), settings, this.backend);
	}

}
