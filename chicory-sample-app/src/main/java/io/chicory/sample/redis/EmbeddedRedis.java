package io.chicory.sample.redis;

import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import redis.embedded.core.ExecutableProvider;

import org.springframework.boot.data.redis.autoconfigure.DataRedisConnectionDetails;
import org.springframework.context.annotation.Conditional;
import org.springframework.stereotype.Component;
import org.springframework.util.Assert;

/**
 * Runs a real Redis in a child process when the sample has no Redis configured. The
 * server keeps nothing on disk. It outlives the worker, because Spring closes beans only
 * after the worker has drained.
 */
@Component
@Conditional(NoRedisConfigured.class)
class EmbeddedRedis implements DataRedisConnectionDetails, AutoCloseable {

	private static final Log logger = LogFactory.getLog(EmbeddedRedis.class);

	private static final String HOST = "127.0.0.1";

	// Redis gets a process group of its own, or Ctrl-C would stop it while the worker
	// drains. The embedded-redis library's launcher is avoided because its shutdown hook
	// would do the same. The shell stops Redis when its input ends, which happens even if
	// this JVM is killed.
	private static final String SUPERVISOR = """
			set -m; "$@" & set +m
			trap '' HUP INT TERM
			exec >/dev/null 2>&1
			read -r; kill $!; wait
			""";

	private final int port;

	private final Process supervisor;

	EmbeddedRedis() throws IOException {
		Assert.state(!System.getProperty("os.name").startsWith("Windows"),
				"The embedded Redis needs Linux or macOS. Set spring.data.redis.url to a Redis 6.2 or later.");
		File binary = ExecutableProvider.newJarResourceProvider().get();
		this.port = freePort();
		this.supervisor = new ProcessBuilder("bash", "-c", SUPERVISOR, "embedded-redis", binary.getAbsolutePath(),
				"--bind", HOST, "--port", Integer.toString(this.port), "--save", "")
			.directory(binary.getParentFile())
			.redirectErrorStream(true)
			.start();
		awaitReady();
		logger.info("Embedded Redis listens on " + HOST + ":" + this.port);
	}

	private static int freePort() throws IOException {
		try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
			return socket.getLocalPort();
		}
	}

	private void awaitReady() throws IOException {
		StringBuilder log = new StringBuilder();
		try (BufferedReader output = this.supervisor.inputReader()) {
			for (String line = output.readLine(); line != null; line = output.readLine()) {
				if (line.contains("Ready to accept connections")) {
					return;
				}
				log.append('\n').append(line);
			}
		}
		close();
		throw new IOException("The embedded Redis did not start. Set spring.data.redis.url to use another." + log);
	}

	@Override
	public Standalone getStandalone() {
		return Standalone.of(HOST, this.port);
	}

	@Override
	public void close() throws IOException {
		this.supervisor.getOutputStream().close();
		this.supervisor.onExit().join();
	}

}
