package com.example;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

import static org.assertj.core.api.Assertions.assertThat;

/** Runs {@link ShopApplication} in a separate JVM, and sends HTTP requests to it. */
final class ShopProcess implements AutoCloseable {

	private static final Duration TIMEOUT = Duration.ofSeconds(90);

	private final HttpClient http = HttpClient.newHttpClient();

	private final int port = RedisProcess.freePort();

	private final Path log = Files.createTempFile(Path.of("target"), "shop", ".log");

	private final Process process;

	ShopProcess(RedisProcess redis, String... arguments) throws IOException {
		List<String> command = new ArrayList<>(
				List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-XX:TieredStopAtLevel=1",
						"-XX:+UseSerialGC"));
		command.addAll(List.of(arguments));
		command.addAll(List.of("--server.address=127.0.0.1", "--server.port=" + this.port,
				"--spring.data.redis.url=" + redis.url()));
		this.process = new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(this.log.toFile()).start();
	}

	ConditionFactory await() {
		return Awaitility.await().atMost(TIMEOUT).failFast(() -> assertThat(this.process.isAlive()).as(log()).isTrue());
	}

	void awaitStart(int count) {
		await().until(() -> log().lines().filter((line) -> line.contains("Started ShopApplication")).count() >= count);
	}

	int awaitExit() {
		Awaitility.await().atMost(TIMEOUT).until(() -> !this.process.isAlive());
		return this.process.exitValue();
	}

	String log() throws IOException {
		return Files.readString(this.log);
	}

	String get(String path) throws Exception {
		return send("GET", path);
	}

	String post(String path) throws Exception {
		return send("POST", path);
	}

	private String send(String method, String path) throws Exception {
		HttpResponse<String> response = this.http
			.send(HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + this.port + path))
				.method(method, HttpRequest.BodyPublishers.noBody())
				.timeout(TIMEOUT)
				.build(), HttpResponse.BodyHandlers.ofString());
		assertThat(response.statusCode()).as("%s%n%s%n%s", path, response.body(), log()).isEqualTo(200);
		return response.body();
	}

	@Override
	public void close() {
		this.process.destroyForcibly().onExit().join();
	}

}
