package io.chicory.internal.store.redis;

import java.time.Duration;

import io.lettuce.core.cluster.RedisClusterClient;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;

import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.StoreContract;
import io.chicory.testing.TestRedis;

class ClusterStoreTests extends StoreContract {

	private static TestRedis redis;

	private static RedisClusterClient client;

	@AutoClose
	private final RedisStores stores = new RedisStores();

	@BeforeAll
	static void startCluster() {
		redis = TestRedis.startCluster();
		client = RedisClusterClient.create(TestRedis.resources(), redis.url());
	}

	@AfterAll
	static void stopCluster() {
		client.shutdown();
		redis.close();
	}

	@Override
	protected void open(BrokerSettings settings, Duration resultTtl) {
		RedisServer server = this.stores.connect(new RedisEndpoint(() -> client, null, true, 0, false),
				Duration.ofSeconds(5));
		this.backend = this.stores.backend(server, resultTtl);
		this.broker = this.stores.broker(server, settings, this.backend);
	}

}
