package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.List;

import org.junit.jupiter.api.AutoClose;

import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.StoreContract;
import io.chicory.internal.store.redis.connection.RedisEndpoint;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.testing.DocumentedAcl;
import io.chicory.testing.TestCluster;
import io.chicory.testing.TestRedis;

/** Runs the store contract on a Redis Cluster. */
class ClusterStoreTests extends StoreContract {

	@AutoClose
	private final RedisStores stores = new RedisStores(TestCluster.shared().nodes());

	@Override
	protected void open(BrokerSettings settings, Duration resultTtl) {
		RedisServer server = this.stores.connect(RedisEndpoint.cluster(TestRedis.shared()::client,
				List.of(DocumentedAcl.uri(TestCluster.shared().nodes().get(0).url()))), Duration.ofSeconds(5));
		this.backend = this.stores.backend(server, resultTtl);
		this.broker = this.stores.broker(server, settings, this.backend);
	}

	@Override
	protected List<String> leftovers() {
		return this.stores.leftovers();
	}

}
