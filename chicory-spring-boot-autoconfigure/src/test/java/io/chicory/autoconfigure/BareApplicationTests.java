package io.chicory.autoconfigure;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.apache.commons.logging.LogFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;

import io.chicory.ChicoryTask;
import io.chicory.ChicoryWorker;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskContext;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests that an application starts without Chicory's optional libraries, and reads its
 * {@code .env} file. Each application runs in its own JVM, because only a separate
 * process can have a different class path and working directory.
 */
class BareApplicationTests {

	// Each optional library is left out twice: once together with all the others, and
	// once while the libraries that it works with are present.
	@ParameterizedTest
	@ValueSource(strings = {
			"actuator|health|micrometer-(core|jakarta|metrics)|boot-micrometer|validat|picocli|(spring|boot)-test|security|jdbc|tomcat|servlet|spring-web|boot-web|boot-jackson",
			"micrometer-(core|jakarta|metrics)|boot-micrometer|hibernate-validator|boot-jdbc|webmvc|tomcat|servlet|security",
			"boot-health|security|webflux|reactor-netty", "actuator|tomcat|servlet|webflux|reactor-netty" })
	void taskRunsWithoutOptionalLibrariesAndWithSettingsFromDotEnv(String missing, @TempDir Path directory)
			throws Exception {
		Files.writeString(directory.resolve(".env"),
				"\uFEFFCHICORY_RETRY_MAX_RETRIES=8\r\nCHICORY_WORKER_CONCURRENCY=1\r\nCHICORY_WORKER_LOG_LEVEL=DEBUG\r\n");
		ProcessResult run = runWithout(missing, directory);
		assertThat(run.output()).contains("retries=8 concurrency=3 debug=true");
		assertThat(run.exit()).isZero();
	}

	@Test
	void applicationThatSwappedLettuceForJedisIsToldWhatToDo(@TempDir Path directory) throws Exception {
		ProcessResult run = runWithout("lettuce|jdbc|tomcat|servlet|spring-web|boot-web", directory);
		assertThat(run.output()).containsSubsequence("APPLICATION FAILED TO START",
				"Stop excluding io.lettuce:lettuce-core", "client-type=jedis");
		assertThat(run.exit()).isOne();
	}

	private static ProcessResult runWithout(String missing, Path directory) throws Exception {
		Pattern absent = Pattern.compile(missing);
		String classPath = Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
			.filter((entry) -> !absent.matcher(Path.of(entry).getFileName().toString()).find())
			.map((entry) -> Path.of(entry).toAbsolutePath().toString())
			.collect(Collectors.joining(File.pathSeparator));
		Path log = directory.resolve("log");
		ProcessBuilder builder = new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "java").toString(),
				"-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", classPath, Bare.class.getName(),
				"--server.address=" + TestRedis.HOST, "--server.port=0",
				"--management.endpoints.web.exposure.include=chicory")
			.directory(directory.toFile())
			.redirectErrorStream(true)
			.redirectOutput(log.toFile());
		builder.environment()
			.putAll(Map.of("CHICORY_WORKER_CONCURRENCY", "3", "CHICORY_BROKER_REDIS_URL", TestRedis.shared().url(),
					"CHICORY_BROKER_REDIS_KEY_PREFIX", "test-" + UUID.randomUUID()));
		Process process = builder.start();
		try {
			assertThat(process.waitFor(90, TimeUnit.SECONDS)).as("exited").isTrue();
			return new ProcessResult(process.exitValue(), Files.readString(log));
		}
		finally {
			process.destroyForcibly();
		}
	}

	private record ProcessResult(int exit, String output) {
	}

	@EnableAutoConfiguration
	static class Bare {

		public static void main(String[] args) {
			try (ConfigurableApplicationContext context = SpringApplication.run(Bare.class, args)) {
				System.out.println("retries="
						+ context.getBean(TaskClient.class)
							.enqueue(TaskCall.of(Bare::retries))
							.get(Duration.ofSeconds(30))
						+ " concurrency=" + context.getBean(ChicoryWorker.class).stats().concurrency() + " debug="
						+ LogFactory.getLog(ChicoryWorker.class).isDebugEnabled());
			}
		}

		@ChicoryTask
		int retries(TaskContext context) {
			return context.maxRetries();
		}

	}

}
