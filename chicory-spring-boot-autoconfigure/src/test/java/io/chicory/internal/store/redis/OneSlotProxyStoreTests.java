package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.List;

import org.junit.jupiter.api.AutoClose;

import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.StoreContract;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.testing.TestCluster;

/**
 * Runs the store contract on a server that has one address, yet lets a script touch only
 * one hash slot, as the proxy of a managed service does.
 */
class OneSlotProxyStoreTests extends StoreContract {

	@AutoClose
	private final RedisStores stores = new RedisStores(List.of(TestCluster.oneSlotProxy()));

	@Override
	protected void open(BrokerSettings settings, Duration resultTtl) {
		RedisServer server = this.stores.connect(TestCluster.oneSlotProxy().url());
		this.backend = this.stores.backend(server, resultTtl);
		this.broker = this.stores.broker(server, settings, this.backend, true);
	}

	@Override
	protected List<String> leftovers() {
		return this.stores.leftovers();
	}

}
