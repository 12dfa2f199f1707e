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
 * Runs an application in a JVM of its own, as only that can really lack a library or have
 * a working directory.
 */
class BareApplicationTests {

	@ParameterizedTest
	@ValueSource(strings = { "actuator|health|micrometer-(core|jakarta|metrics)|boot-micrometer|validat",
			"micrometer-(core|jakarta|metrics)|boot-micrometer|hibernate-validator" })
	void taskRunsWithoutOptionalLibrariesAndWithSettingsFromDotEnv(String missing, @TempDir Path directory)
			throws Exception {
		Pattern absent = Pattern.compile(missing + "|jdbc|tomcat|servlet|spring-web|boot-web|boot-jackson");
		String classPath = Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
			.filter((entry) -> !absent.matcher(Path.of(entry).getFileName().toString()).find())
			.collect(Collectors.joining(File.pathSeparator));
		Files.writeString(directory.resolve(".env"),
				"\uFEFFCHICORY_RETRY_MAX_RETRIES=8\r\nCHICORY_WORKER_CONCURRENCY=1\r\nCHICORY_WORKER_LOG_LEVEL=DEBUG\r\n");
		Path log = directory.resolve("log");
		ProcessBuilder builder = new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "java").toString(),
				"-XX:TieredStopAtLevel=1", "-cp", classPath, Bare.class.getName())
			.directory(directory.toFile())
			.redirectErrorStream(true)
			.redirectOutput(log.toFile());
		builder.environment()
			.putAll(Map.of("CHICORY_WORKER_CONCURRENCY", "3", "CHICORY_BROKER_REDIS_URL", TestRedis.shared().url(),
					"CHICORY_BROKER_REDIS_KEY_PREFIX", "test-" + UUID.randomUUID()));
		Process process = builder.start();
		try {
			assertThat(process.waitFor(90, TimeUnit.SECONDS)).as("exited").isTrue();
			assertThat(Files.readString(log)).contains("retries=8 concurrency=3 debug=true");
			assertThat(process.exitValue()).isZero();
		}
		finally {
			process.destroyForcibly();
		}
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
