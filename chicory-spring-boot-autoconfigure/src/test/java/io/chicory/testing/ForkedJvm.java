package io.chicory.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Runs a test application in a separate JVM, which the test can kill, terminate or
 * freeze. The JVM's output goes to a file in {@code target/jvms}.
 */
public final class ForkedJvm {

	private final Process process;

	private final Path log;

	ForkedJvm(Class<?> main, List<String> arguments, Map<String, String> environment) {
		List<String> command = new ArrayList<>(
				List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-XX:TieredStopAtLevel=1",
						"-XX:+UseSerialGC", "-Xmx256m", "-cp", System.getProperty("java.class.path"), main.getName()));
		command.addAll(arguments);
		try {
			this.log = Files.createTempFile(Files.createDirectories(Path.of("target", "jvms")), "jvm", ".log");
			ProcessBuilder builder = new ProcessBuilder(command);
			builder.environment().putAll(environment);
			this.process = builder.redirectErrorStream(true).redirectOutput(this.log.toFile()).start();
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	public long pid() {
		return this.process.pid();
	}

	public boolean isAlive() {
		return this.process.isAlive();
	}

	/** Sends SIGKILL, and waits for the process to exit. */
	public void kill() {
		this.process.destroyForcibly().onExit().join();
	}

	/**
	 * Sends SIGTERM.
	 */
	public void terminate() {
		this.process.destroy();
	}

	public void freeze() throws IOException {
		signal("STOP");
	}

	public void thaw() throws IOException {
		signal("CONT");
	}

	private void signal(String name) throws IOException {
		assertThat(new ProcessBuilder("sh", "-c", "kill -" + name + " " + this.process.pid()).start()
			.onExit()
			.join()
			.exitValue()).isZero();
	}

	/**
	 * Waits for the process to end, and returns its exit code.
	 */
	public int awaitExit() {
		await().until(() -> !isAlive());
		return this.process.exitValue();
	}

	public void awaitOutput(String text) {
		await().untilAsserted(() -> assertThat(this.log).content().contains(text));
	}

}
