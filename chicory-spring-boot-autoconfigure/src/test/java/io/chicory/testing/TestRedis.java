package io.chicory.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import io.lettuce.core.RedisClient;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.api.sync.RedisCommands;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.resource.ClientResources;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.containers.GenericContainer;
import redis.embedded.core.ExecutableProvider;

import static org.awaitility.Awaitility.await;

/**
 * A real Redis for tests: the binary that {@code -Dredis.binary} names, or else a
 * container where Docker runs, or else the embedded one.
 */
public final class TestRedis implements AutoCloseable {

	public static final String HOST = "127.0.0.1";

	private static final String BINARY = System.getProperty("redis.binary", "");

	private static final ClientResources RESOURCES = ClientResources.builder()
		.ioThreadPoolSize(2)
		.computationThreadPoolSize(2)
		.build();

	private static TestRedis shared;

	private final int port;

	private final Runnable stopper;

	private final RedisClient client;

	private final RedisCommands<String, String> commands;

	private TestRedis(int port, Runnable stopper) {
		this.port = port;
		this.stopper = stopper;
		this.client = RedisClient.create(RESOURCES, url());
		this.commands = await().ignoreExceptions().until(() -> this.client.connect().sync(), Objects::nonNull);
	}

	/** Returns the server that tests share. Each keeps to a key prefix of its own. */
	public static synchronized TestRedis shared() {
		if (shared == null) {
			shared = start();
			Runtime.getRuntime().addShutdownHook(new Thread(shared.stopper));
		}
		return shared;
	}

	/** Starts a server for a test that changes or measures the whole of it. */
	public static TestRedis start(String... options) {
		if (BINARY.isEmpty() && DockerClientFactory.instance().isDockerAvailable()) {
			return startContainer(options);
		}
		try {
			int port = freePort();
			Path directory = Files.createTempDirectory(Files.createDirectories(Path.of("target", "redis")), "server")
				.toAbsolutePath();
			List<String> command = new ArrayList<>(List.of(BINARY.isEmpty() ? Embedded.BINARY : BINARY, "--port",
					Integer.toString(port), "--bind", HOST, "--save", "", "--dir", directory.toString()));
			command.addAll(List.of(options));
			Process process = new ProcessBuilder(command).redirectErrorStream(true)
				.redirectOutput(directory.resolve("redis.log").toFile())
				.start();
			return new TestRedis(port, () -> process.destroyForcibly().onExit().join());
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	/** Starts a cluster of one node, which checks slots as any cluster does. */
	public static TestRedis startCluster() {
		TestRedis redis = start("--cluster-enabled", "yes", "--cluster-announce-ip", HOST);
		redis.commands.configSet("cluster-announce-port", Integer.toString(redis.port));
		redis.commands.clusterAddSlots(IntStream.range(0, 16384).toArray());
		await().until(() -> redis.commands.clusterInfo().contains("cluster_state:ok"));
		return redis;
	}

	private static TestRedis startContainer(String... options) {
		GenericContainer<?> container = new GenericContainer<>("redis:7.4-alpine");
		container.addExposedPort(6379);
		container.setCommand(
				Stream.concat(Stream.of("redis-server", "--save", ""), Stream.of(options)).toArray(String[]::new));
		container.start();
		return new TestRedis(container.getMappedPort(6379), container::stop);
	}

	/**
	 * Finds a port below those that the system hands out, with room for a cluster's bus
	 * 10,000 above.
	 */
	public static int freePort() {
		while (true) {
			try (ServerSocket socket = new ServerSocket(ThreadLocalRandom.current().nextInt(12_000, 22_000), 1,
					InetAddress.getByName(HOST))) {
				return socket.getLocalPort();
			}
			catch (BindException ex) {
				// Taken, so try another.
			}
			catch (IOException ex) {
				throw new UncheckedIOException(ex);
			}
		}
	}

	public static ClientResources resources() {
		return RESOURCES;
	}

	public int port() {
		return this.port;
	}

	public String url() {
		return "redis://" + HOST + ":" + this.port;
	}

	public RedisClient client() {
		return this.client;
	}

	public RedisCommands<String, String> commands() {
		return this.commands;
	}

	/** Adds a stream entry as another program would. */
	public void add(String stream, byte[] data) {
		try (StatefulRedisConnection<byte[], byte[]> connection = this.client.connect(ByteArrayCodec.INSTANCE)) {
			connection.sync()
				.xadd(stream.getBytes(StandardCharsets.UTF_8), Map.of("data".getBytes(StandardCharsets.UTF_8), data));
		}
	}

	/** Reads a number from {@code INFO}. */
	public long info(String name) {
		return this.commands.info()
			.lines()
			.filter((line) -> line.startsWith(name + ":"))
			.mapToLong((line) -> Long.parseLong(line.substring(name.length() + 1)))
			.findFirst()
			.orElseThrow();
	}

	@Override
	public void close() {
		this.client.shutdown();
		this.stopper.run();
	}

	private static final class Embedded {

		static final String BINARY = unpack();

		private static String unpack() {
			try {
				return ExecutableProvider.newJarResourceProvider().get().getAbsolutePath();
			}
			catch (IOException ex) {
				throw new UncheckedIOException(ex);
			}
		}

	}

}
