package io.chicory.faults;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

import io.lettuce.core.api.sync.RedisCommands;

import org.springframework.util.FileSystemUtils;

import io.chicory.testing.FaultyProxy;
import io.chicory.testing.TestRedis;

/**
 * Runs a Redis that a test can kill and restart without losing data, because it syncs
 * each write to its append-only file. Applications connect through a {@link FaultyProxy},
 * whose address stays the same across restarts.
 */
final class DurableRedis implements AutoCloseable {

	private final Path directory;

	private final FaultyProxy proxy;

	private TestRedis server;

	DurableRedis() {
		try {
			this.directory = Files.createTempDirectory(Files.createDirectories(Path.of("target", "redis")), "durable")
				.toAbsolutePath();
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
		this.server = launch();
		this.proxy = new FaultyProxy(this.server);
	}

	private TestRedis launch() {
		return TestRedis.startProcess("--appendonly", "yes", "--appendfsync", "always", "--dir",
				this.directory.toString());
	}

	/**
	 * Returns the property that points an application here.
	 */
	String property() {
		return "chicory.broker.redis.url=" + this.proxy.url();
	}

	FaultyProxy proxy() {
		return this.proxy;
	}

	RedisCommands<String, String> commands() {
		return this.server.commands();
	}

	void kill() {
		this.server.close();
		this.proxy.goDown();
	}

	void start() {
		this.server = launch();
		this.proxy.redirectTo(this.server);
		this.proxy.comeUp();
	}

	void restart() {
		kill();
		start();
	}

	@Override
	public void close() throws IOException {
		this.proxy.close();
		this.server.close();
		FileSystemUtils.deleteRecursively(this.directory);
	}

}
