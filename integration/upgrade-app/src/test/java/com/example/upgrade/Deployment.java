package com.example.upgrade;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;

import io.lettuce.core.RedisClient;
import io.lettuce.core.api.sync.RedisCommands;
import org.h2.tools.Server;
import redis.embedded.RedisServer;

import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

/**
 * Runs the Redis and the SQL database that the instances of one test share, and reads the
 * instances' {@link EventLog}.
 */
final class Deployment implements AutoCloseable {

	static {
		System.setProperty("h2.bindAddress", "127.0.0.1");
	}

	private final List<Instance> instances = new ArrayList<>();

	private final String databaseName = "mem:" + UUID.randomUUID();

	// An in-memory database lasts as long as this connection.
	private final SingleConnectionDataSource database = new SingleConnectionDataSource("jdbc:h2:" + this.databaseName,
			"sa", "", true);

	private final Server databaseServer;

	private final RedisServer redis;

	private final String redisUrl;

	private final List<String> settings;

	Deployment(boolean hashTags) throws IOException, SQLException {
		this.database.initConnection();
		this.databaseServer = Server.createTcpServer("-tcpPort", "0").start();
		int port = freePort();
		this.redis = RedisServer.newRedisServer().bind("127.0.0.1").port(port).setting("save \"\"").build();
		this.redis.start();
		this.redisUrl = "redis://127.0.0.1:" + port;
		this.settings = List.of("spring.data.redis.url=" + this.redisUrl,
				"spring.datasource.url=jdbc:h2:tcp://127.0.0.1:" + this.databaseServer.getPort() + "/"
						+ this.databaseName,
				"spring.datasource.username=sa", "chicory.broker.redis.hash-tags=" + hashTags);
	}

	static int freePort() throws IOException {
		try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
			return socket.getLocalPort();
		}
	}

	/** Starts an instance on the jars of {@code released} or {@code today}. */
	Instance start(String release, String... properties) throws IOException {
		List<String> all = new ArrayList<>(this.settings);
		all.addAll(List.of(properties));
		Instance instance = new Instance(release, all);
		this.instances.add(instance);
		instance.awaitStart();
		return instance;
	}

	/** Returns the subjects of the events of one kind, oldest first. */
	List<String> subjects(String kind) {
		return events().stream().filter((event) -> event.kind().equals(kind)).map(Event::subject).toList();
	}

	List<Event> events() {
		return new JdbcTemplate(this.database).query(
				"select kind, subject, release, happened_at from events order by position",
				(row, number) -> new Event(row.getString(1), row.getString(2), row.getString(3),
						row.getObject(4, Instant.class)));
	}

	/** Returns a queue's Redis keys that never expire, apart from its empty streams. */
	List<String> lastingKeysOf(String queue) {
		try (RedisClient client = RedisClient.create(this.redisUrl)) {
			RedisCommands<String, String> commands = client.connect().sync();
			return commands.keys("*" + queue + "*")
				.stream()
				.filter((key) -> commands.ttl(key) == -1)
				.filter((key) -> !commands.type(key).equals("stream") || commands.xlen(key) > 0)
				.toList();
		}
	}

	@Override
	public void close() throws IOException {
		this.instances.forEach(Instance::kill);
		this.redis.stop();
		this.databaseServer.stop();
		this.database.destroy();
	}

	record Event(String kind, String subject, String release, Instant time) {
	}

}
