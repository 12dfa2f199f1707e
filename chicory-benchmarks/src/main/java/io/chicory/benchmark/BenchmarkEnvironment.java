package io.chicory.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.benchmark.contender.ContenderMain;

/**
 * Owns the Redis and PostgreSQL servers of a benchmark run, and starts contender
 * processes that connect to them.
 */
final class BenchmarkEnvironment implements AutoCloseable {

	private static final Path JAVA_HOME = Path.of(System.getProperty("java.home"));

	final BenchmarkRedis redis;

	private final @Nullable Path redisBinary;

	private final List<String> jvmOptions;

	private final @Nullable String baselineClassPath;

	private @Nullable EmbeddedPostgres postgres;

	BenchmarkEnvironment(@Nullable Path redisBinary, List<String> jvmOptions, @Nullable String baselineClassPath)
			throws IOException {
		this.redis = new BenchmarkRedis(redisBinary);
		this.redisBinary = redisBinary;
		this.jvmOptions = jvmOptions;
		this.baselineClassPath = baselineClassPath;
	}

	/** Starts a second environment with the same settings and its own servers. */
	BenchmarkEnvironment startAnother() throws IOException {
		return new BenchmarkEnvironment(this.redisBinary, this.jvmOptions, this.baselineClassPath);
	}

	boolean hasBaseline() {
		return this.baselineClassPath != null;
	}

	ContenderProcess start(ContenderType contender, String... properties) throws IOException, InterruptedException {
		return (contender == ContenderType.BULLMQ) ? startBullMq() : start(JAVA_HOME, contender, properties);
	}

	ContenderProcess start(Path javaHome, ContenderType contender, String... properties) throws IOException {
		List<String> command = new ArrayList<>(List.of(javaHome.resolve("bin/java").toString()));
		command.addAll(this.jvmOptions);
		command.addAll(List.of("-cp", classPathOf(contender), ContenderMain.class.getName(), contender.name(),
				contender.onRedis ? Integer.toString(this.redis.port) : postgresUrl()));
		command.addAll(List.of(properties));
		return startAndAwaitReady(command);
	}

	private String classPathOf(ContenderType contender) {
		return (contender == ContenderType.BASELINE) ? Objects.requireNonNull(this.baselineClassPath)
				: System.getProperty("java.class.path");
	}

	private ContenderProcess startBullMq() throws IOException, InterruptedException {
		Path folder = Files.createDirectories(Path.of("target", "bullmq"));
		for (String file : List.of("package.json", "contender.js")) {
			Files.copy(Path.of("bullmq", file), folder.resolve(file), StandardCopyOption.REPLACE_EXISTING);
		}
		Process npm = new ProcessBuilder("npm", "install", "--silent", "--no-audit", "--prefer-offline")
			.directory(folder.toFile())
			.inheritIO()
			.start();
		Assert.state(npm.waitFor() == 0, "npm could not install BullMQ");
		return startAndAwaitReady(
				List.of("node", folder.resolve("contender.js").toString(), Integer.toString(this.redis.port)));
	}

	private static ContenderProcess startAndAwaitReady(List<String> command) throws IOException {
		ContenderProcess process = new ContenderProcess(command);
		process.send("clear");
		return process;
	}

	// PostgreSQL runs without fsync, so that like Redis it does not wait for the disk.
	private String postgresUrl() throws IOException {
		if (this.postgres == null) {
			this.postgres = EmbeddedPostgres.builder().setServerConfig("shared_buffers", "512MB").start();
		}
		return this.postgres.getJdbcUrl("postgres", "postgres");
	}

	@Override
	public void close() throws IOException {
		this.redis.close();
		if (this.postgres != null) {
			this.postgres.close();
		}
	}

}
