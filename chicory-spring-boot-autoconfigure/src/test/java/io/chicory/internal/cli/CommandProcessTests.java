package io.chicory.internal.cli;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.SmartLifecycle;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;

import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.ExecutionLog;
import io.chicory.testing.TestRedis;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * Tests commands in a JVM of their own, for what needs a real process: the standard
 * streams, SIGTERM and the class path.
 */
class CommandProcessTests {

	private final Apps apps = new Apps();

	private String classPath = System.getProperty("java.class.path");

	private Process process;

	@TempDir
	Path directory;

	@AfterEach
	void close() {
		this.process.destroyForcibly().onExit().join();
		this.apps.close();
	}

	@Test
	void standardOutputHasOnlyTheJsonHoweverMuchIsLogged() throws Exception {
		start("chicory queues --json --logging.level.root=info --spring.main.log-startup-info=true");
		assertThat(this.process.waitFor()).as(read("err")).isZero();
		assertThat(read("out")).hasLineCount(1).startsWith("[{\"name\":\"default\",");
		assertThat(read("err")).contains("Started ").doesNotContain("Tomcat", ":: Spring Boot ::", "main went on");
	}

	@Test
	void redisThatIsDownGivesOneLineWithoutThePassword() throws Exception {
		TestRedis stopped = TestRedis.start();
		stopped.close();
		start("chicory queues --spring.data.redis.url=redis://me:hunter2@" + TestRedis.HOST + ":" + stopped.port());
		assertThat(this.process.waitFor()).isEqualTo(1);
		assertThat(read("out")).isEmpty();
		assertThat(read("err")).hasLineCount(1).contains("Redis cannot be reached").doesNotContain("hunter2");
	}

	@Test
	void sigtermDrainsAllWorkersTogetherAndNoServerStarts() throws Exception {
		App producer = this.apps.with(ExecutionLog.class).producerOnly().start();
		ExecutionLog log = producer.bean(ExecutionLog.class);
		start("chicory worker --workers 2 -c 1 --shutdown-timeout 60 --server.port=0 --management.server.port=0 --server.address=127.0.0.1 --management.server.address=127.0.0.1");
		List<TaskHandle<Object>> held = Stream.of("a", "b")
			.map((name) -> producer.enqueue(TaskCall.named("hold", name)))
			.toList();
		await().atMost(TestTimeout.WAIT.multipliedBy(2))
			.until(() -> log.count("holding") == 2 && read("out").contains("main went on"));
		TaskHandle<Object> next = producer.enqueue(TaskCall.named("hold", "c"));
		this.process.destroy();
		log.awaitLine("closing");
		// Whichever worker this frees must stop while the other still runs its task.
		log.add("a");
		await().until(() -> read("out").contains("has stopped"));
		assertThat(held.get(1).state()).isEqualTo(TaskState.STARTED);
		log.add("b");
		assertThat(this.process.waitFor()).isEqualTo(143);
		assertThat(held).extracting(TaskHandle::state).containsOnly(TaskState.SUCCESS);
		assertThat(next.state()).isEqualTo(TaskState.PENDING);
		assertThat(read("out")).doesNotContain("Tomcat");
	}

	@Test
	void withoutPicocliTheCommandSaysWhatToAdd() throws Exception {
		this.classPath = Stream.of(this.classPath.split(File.pathSeparator))
			.filter((entry) -> !entry.contains("picocli"))
			.collect(Collectors.joining(File.pathSeparator));
		start("chicory queues");
		assertThat(this.process.waitFor()).isEqualTo(1);
		assertThat(read("err")).hasLineCount(1).contains("info.picocli:picocli");
	}

	private void start(String line) throws IOException {
		List<String> command = new ArrayList<>(
				List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-XX:TieredStopAtLevel=1",
						"-XX:+UseSerialGC", "-cp", this.classPath, Shop.class.getName()));
		this.apps.properties().forEach((name, value) -> command.add("--" + name + "=" + value));
		command.addAll(List.of(line.split(" ")));
		ProcessBuilder builder = new ProcessBuilder(command).redirectOutput(this.directory.resolve("out").toFile())
			.redirectError(this.directory.resolve("err").toFile());
		// The JVM would print these variables on standard error.
		builder.environment().keySet().removeAll(List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"));
		this.process = builder.start();
	}

	private String read(String stream) throws IOException {
		return Files.readString(this.directory.resolve(stream));
	}

	@EnableAutoConfiguration
	@Import(ExecutionLog.class)
	static class Shop {

		private final ExecutionLog log;

		Shop(ExecutionLog log) {
			this.log = log;
		}

		public static void main(String[] args) {
			SpringApplication.run(Shop.class, args);
			System.out.println("main went on");
		}

		@ChicoryTask(name = "hold")
		void hold(String until) {
			this.log.add("holding");
			await().atMost(TestTimeout.WAIT.multipliedBy(2)).until(() -> this.log.count(until) > 0);
		}

		// Stops after the workers have learned of the shutdown, but before they stop.
		@Bean
		SmartLifecycle witness() {
			return new SmartLifecycle() {

				private volatile boolean running;

				@Override
				public void start() {
					this.running = true;
				}

				@Override
				public void stop() {
					Shop.this.log.add("closing");
					this.running = false;
				}

				@Override
				public boolean isRunning() {
					return this.running;
				}

			};
		}

	}

}
