package io.chicory.internal.store.redis;

import java.time.Duration;

import io.lettuce.core.api.sync.RedisCommands;
import org.junit.jupiter.api.AutoClose;

import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.StoreFixture;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TestRedis;

/**
 * Opens the stores on the shared Redis through a proxy that can lose replies, and lets a
 * test look at the keys directly.
 */
abstract class ProxiedStoreFixture extends StoreFixture {

	final RedisCommands<String, String> redis = TestRedis.shared().commands();

	@AutoClose
	final RedisStores stores = new RedisStores();

	@AutoClose
	final FaultyProxy proxy = new FaultyProxy(TestRedis.shared());

	private final Duration lease;

	ProxiedStoreFixture(Duration lease) {
		this.lease = lease;
	}

	@Override
	protected void open(BrokerSettings settings, Duration resultTtl) {
		RedisServer server = this.stores.connect(this.proxy.url());
		this.backend = this.stores.backend(server, LONG);
		this.broker = this.stores.broker(server, new BrokerSettings(this.lease, 0, 0, Duration.ofHours(1)),
				this.backend);
	}

}
