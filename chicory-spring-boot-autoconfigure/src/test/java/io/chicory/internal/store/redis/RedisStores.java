package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerSettings;
import io.chicory.internal.store.ResultBackend;
import io.chicory.internal.store.redis.connection.RedisEndpoint;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.testing.DocumentedAcl;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Opens stores under one fresh key prefix as the documented user, and closes their
 * connections. A test fails if Redis has refused that user anything, even where the store
 * lets the refusal pass.
 */
final class RedisStores implements AutoCloseable {

	private static final Set<String> LASTING_KINDS = Set.of("queues", "stream", "dlq", "result", "journal", "memo",
			"attended");

	final String prefix = DocumentedAcl.freshPrefix();

	private final List<RedisServer> servers = new ArrayList<>();

	private final List<TestRedis> nodes;

	RedisStores() {
		this(List.of(TestRedis.shared()));
	}

	RedisStores(List<TestRedis> nodes) {
		this.nodes = nodes;
		nodes.forEach(DocumentedAcl::grant);
	}

	RedisServer connect(String url) {
		return connect(url, Duration.ofSeconds(5));
	}

	RedisServer connect(String url, Duration timeout) {
		return connect(RedisEndpoint.at(TestRedis.shared()::client, DocumentedAcl.uri(url)), timeout);
	}

	RedisServer connect(RedisEndpoint endpoint, Duration timeout) {
		RedisServer server = new RedisServer(endpoint, timeout);
		this.servers.add(server);
		return server;
	}

	ResultBackend backend(RedisServer server, Duration resultTtl) {
		return new RedisResultBackend(server, this.prefix, resultTtl);
	}

	Broker broker(RedisServer server, BrokerSettings settings, ResultBackend backend) {
		return broker(server, settings, backend, server.isCluster());
	}

	// The read blocks for longer than any test waits, so only a task can end it.
	Broker broker(RedisServer server, BrokerSettings settings, ResultBackend backend, boolean hashTags) {
		return new RedisBroker(server, settings,
				new RedisSettings(this.prefix, "workers", hashTags, Duration.ofMinutes(5), 0), backend);
	}

	/** Lists the keys that should be gone once every task has ended. */
	List<String> leftovers() {
		return this.nodes.stream()
			.flatMap((node) -> node.commands().keys(this.prefix + ":*").stream())
			.map((key) -> key.substring(this.prefix.length() + 1))
			.filter((key) -> !LASTING_KINDS.contains(key.split(":")[0]))
			.toList();
	}

	@Override
	public void close() {
		this.servers.forEach(RedisServer::close);
		assertThat(this.nodes.stream().flatMap((node) -> DocumentedAcl.denials(node).stream())).isSubsetOf("info");
	}

}
