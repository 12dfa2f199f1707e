package io.chicory.benchmark;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.List;

import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.sync.RedisCommands;
import org.jspecify.annotations.Nullable;
import redis.embedded.RedisServer;
import redis.embedded.core.RedisServerBuilder;

/**
 * Runs the benchmark's own Redis server, with no persistence, and reads its CPU time,
 * memory use and slow log.
 */
final class BenchmarkRedis implements AutoCloseable {

	final int port;

	private final RedisServer server;

	private final RedisClient client;

	private final RedisCommands<String, String> commands;

	/**
	 * Starts the server.
	 * @param binary the path of a redis-server, or {@code null} for the embedded binary
	 */
	BenchmarkRedis(@Nullable Path binary) throws IOException {
		try (ServerSocket free = new ServerSocket(0, 0, InetAddress.getLoopbackAddress())) {
			this.port = free.getLocalPort();
		}
		RedisServerBuilder builder = RedisServer.newRedisServer()
			.bind("127.0.0.1")
			.port(this.port)
			.setting("save \"\"")
			.setting("slowlog-log-slower-than 1000")
			.setting("slowlog-max-len 100000");
		this.server = ((binary != null) ? builder.executableProvider(binary::toFile) : builder).build();
		this.server.start();
		this.client = RedisClient.create(RedisURI.create("127.0.0.1", this.port));
		this.commands = this.client.connect().sync();
	}

	String version() {
		return info("redis_version");
	}

	void clear() {
		this.commands.flushall();
		this.commands.slowlogReset();
	}

	double cpuMicros() {
		return 1e6 * (Double.parseDouble(info("used_cpu_user")) + Double.parseDouble(info("used_cpu_sys")));
	}

	long keys() {
		return this.commands.dbsize();
	}

	double bytes() {
		return Double.parseDouble(info("used_memory"));
	}

	/** Returns how many commands Redis has run, including the commands in scripts. */
	double commandsRun() {
		return Double.parseDouble(info("total_commands_processed"));
	}

	double requestsRead() {
		return Double.parseDouble(info("total_reads_processed"));
	}

	/**
	 * Returns the duration in milliseconds of each script that took at least 1 ms since
	 * the last call.
	 */
	List<Double> slowScripts() {
		List<Double> millis = this.commands.slowlogGet(100_000)
			.stream()
			.map(List.class::cast)
			.filter((entry) -> entry.get(3).toString().startsWith("[EVAL"))
			.map((entry) -> (Long) entry.get(2) / 1e3)
			.toList();
		this.commands.slowlogReset();
		return millis;
	}

	private String info(String field) {
		return this.commands.info()
			.lines()
			.filter((line) -> line.startsWith(field + ":"))
			.findFirst()
			.orElseThrow()
			.substring(field.length() + 1);
	}

	@Override
	public void close() throws IOException {
		this.client.shutdown();
		this.server.stop();
	}

}
