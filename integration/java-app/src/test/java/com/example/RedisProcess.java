package com.example;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;

import io.lettuce.core.RedisClient;
import io.lettuce.core.api.StatefulRedisConnection;
import redis.embedded.RedisServer;

/** Runs an embedded Redis server for one integration test. */
final class RedisProcess implements AutoCloseable {

	private final int port = freePort();

	private final RedisServer server;

	private final RedisClient client = RedisClient.create(url());

	RedisProcess() {
		try {
			this.server = RedisServer.newRedisServer().bind("127.0.0.1").port(this.port).setting("save \"\"").build();
			this.server.start();
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	static int freePort() {
		try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
			return socket.getLocalPort();
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	String url() {
		return "redis://127.0.0.1:" + this.port;
	}

	/** Lists the ids of the connections of all other clients. */
	List<String> connections() {
		try (StatefulRedisConnection<String, String> connection = this.client.connect()) {
			return connection.sync()
				.clientList()
				.lines()
				.filter((line) -> !line.contains("cmd=client"))
				.map((line) -> line.substring(0, line.indexOf(' ')))
				.toList();
		}
	}

	@Override
	public void close() throws IOException {
		this.client.shutdown();
		this.server.stop();
	}

}
