package io.chicory.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Pattern;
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

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Runs a real Redis server for tests. The server is the binary that {@code
 * -Dredis.binary} names, or else a container if Docker is running, or else the embedded
 * binary.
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

	private final ProcessHandle process;

	private TestRedis(int port, Runnable stopper, ProcessHandle process) {
		this.process = process;
		this.port = port;
		this.stopper = stopper;
		this.client = RedisClient.create(RESOURCES, url());
		this.commands = await().ignoreExceptions().until(() -> this.client.connect().sync(), Objects::nonNull);
	}

	/** Returns the server that tests share. Each test must use its own key prefix. */
	public static synchronized TestRedis shared() {
		if (shared == null) {
			shared = start();
			Runtime.getRuntime().addShutdownHook(new Thread(shared.stopper));
		}
		return shared;
	}

	/** Starts a private server, for a test that reconfigures or measures the server. */
	public static TestRedis start(String... options) {
		if (BINARY.isEmpty() && DockerClientFactory.instance().isDockerAvailable()) {
			return startContainer(options);
		}
		return startProcess(options);
	}

	/**
	 * Starts a server as a local process and never in a container, so that other nodes
	 * can reach it at the address that it announces.
	 */
	public static TestRedis startProcess(String... options) {
		return launch("", options);
	}

	/** Starts a Sentinel with this configuration. */
	public static TestRedis startSentinel(String configuration) {
		return launch(configuration, "--sentinel");
	}

	private static TestRedis launch(String configuration, String... options) {
		try {
			int port = freePort();
			Path directory = Files.createTempDirectory(Files.createDirectories(Path.of("target", "redis")), "server")
				.toAbsolutePath();
			Path file = Files.writeString(directory.resolve("redis.conf"), configuration);
			List<String> command = new ArrayList<>(List.of(binary(), file.toString(), "--port", Integer.toString(port),
					"--bind", HOST, "--save", "", "--dir", directory.toString()));
			command.addAll(List.of(options));
			Process process = new ProcessBuilder(command).redirectErrorStream(true)
				.redirectOutput(directory.resolve("redis.log").toFile())
				.start();
			return new TestRedis(port, () -> process.destroyForcibly().onExit().join(), process.toHandle());
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	private static String binary() {
		return BINARY.isEmpty() ? Embedded.BINARY : BINARY;
	}

	/** Starts a Cluster of one node, which checks hash slots as any Cluster does. */
	public static TestRedis startCluster() {
		TestRedis redis = start("--cluster-enabled", "yes", "--cluster-announce-ip", HOST);
		redis.commands.configSet("cluster-announce-port", Integer.toString(redis.port));
		redis.takeEverySlot();
		return redis;
	}

	public void takeEverySlot() {
		this.commands.clusterAddSlots(IntStream.range(0, 16384).toArray());
		await().until(() -> this.commands.clusterInfo().contains("cluster_state:ok"));
	}

	private static TestRedis startContainer(String... options) {
		GenericContainer<?> container = new GenericContainer<>("redis:7.4-alpine");
		container.addExposedPort(6379);
		container.setCommand(
				Stream.concat(Stream.of("redis-server", "--save", ""), Stream.of(options)).toArray(String[]::new));
		container.start();
		return new TestRedis(container.getMappedPort(6379), container::stop, null);
	}

	/**
	 * Finds a free port below the ephemeral range, with room for a Cluster's bus port,
	 * which is 10,000 higher.
	 */
	public static int freePort() {
		while (true) {
			try (ServerSocket socket = new ServerSocket(ThreadLocalRandom.current().nextInt(12_000, 22_000), 1,
					InetAddress.getByName(HOST))) {
				return socket.getLocalPort();
			}
			catch (BindException ex) {
				// The port is taken, so try another.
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

	public String address() {
		return HOST + ":" + this.port;
	}

	/** Suspends a {@linkplain #startProcess process} without closing its sockets. */
	public void freeze() {
		signal("-STOP");
	}

	void kill() {
		this.stopper.run();
	}

	/** Waits until this replica follows its master. */
	public void awaitReplication() {
		await().until(() -> this.commands.info("replication").contains("master_link_status:up"));
	}

	/** Waits until a replica has received all of this master's writes so far. */
	public void awaitReplicas() {
		long offset = info("master_repl_offset");
		await().until(() -> Pattern.compile("state=online,offset=(\\d+)")
			.matcher(this.commands.info("replication"))
			.results()
			.anyMatch((replica) -> Long.parseLong(replica.group(1)) >= offset));
	}

	public void thaw() {
		signal("-CONT");
	}

	private void signal(String signal) {
		try {
			Process kill = new ProcessBuilder("sh", "-c", "kill " + signal + " " + this.process.pid()).start();
			assertThat(kill.onExit().join().exitValue()).isZero();
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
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
		this.client.shutdown(Duration.ZERO, Duration.ofSeconds(2));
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
