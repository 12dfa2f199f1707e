package io.chicory.internal.cli;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;

import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringApplication.AbandonedRunException;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.context.logging.LoggingApplicationListener;
import org.springframework.boot.data.redis.autoconfigure.DataRedisAutoConfiguration;
import org.springframework.boot.jackson.autoconfigure.JacksonAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;

import io.chicory.autoconfigure.ChicoryAutoConfiguration;
import io.chicory.testing.Apps;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Runs {@code chicory} commands in the test's JVM, each through a full application start,
 * and captures their output and exit codes.
 */
final class TestShell {

	private final Apps apps;

	private final Class<?>[] beans;

	private String typed;

	TestShell(Apps apps, Class<?>... beans) {
		this.apps = apps;
		this.beans = beans;
	}

	/**
	 * Returns a shell with an interactive terminal, on which the user types this text.
	 */
	TestShell typing(String text) {
		TestShell shell = new TestShell(this.apps, this.beans);
		shell.typed = text;
		return shell;
	}

	/**
	 * Runs the application with the words of a line as its arguments, followed by any
	 * arguments that contain spaces.
	 */
	CommandResult run(String line, String... more) {
		ByteArrayOutputStream out = new ByteArrayOutputStream();
		ByteArrayOutputStream err = new ByteArrayOutputStream();
		AtomicReference<Integer> code = new AtomicReference<>();
		Terminal terminal = new Terminal(new PrintStream(out, true, StandardCharsets.UTF_8),
				new PrintStream(err, true, StandardCharsets.UTF_8),
				(this.typed != null) ? new StringReader(this.typed) : null, (exit) -> {
					code.set(exit);
					throw new AbandonedRunException();
				});
		SpringApplication application = new SpringApplicationBuilder(this.beans).sources(Base.class)
			.registerShutdownHook(false)
			.properties(this.apps.properties())
			.build();
		// The command must neither reconfigure this JVM's logging nor exit this JVM.
		application.setListeners(application.getListeners()
			.stream()
			.filter((listener) -> !(listener instanceof CommandDetector
					|| listener instanceof LoggingApplicationListener))
			.toList());
		application.addListeners(new CommandDetector(() -> terminal));
		PrintStream original = System.out;
		ConfigurableApplicationContext context = null;
		try {
			context = application
				.run(Stream.concat(Stream.of(line.split(" ")), Stream.of(more)).toArray(String[]::new));
		}
		catch (AbandonedRunException ex) {
			assertThat(code).doesNotHaveNullValue();
		}
		finally {
			System.setOut(original);
		}
		return new CommandResult(code.get(), out.toString(StandardCharsets.UTF_8), err.toString(StandardCharsets.UTF_8),
				context);
	}

	record CommandResult(Integer code, String out, String err, ConfigurableApplicationContext context) {

		CommandResult assertExitCode(int expected) {
			assertThat(this.code).as(this.err).isEqualTo(expected);
			return this;
		}

		JsonNode json() {
			return JsonMapper.shared().readTree(this.out);
		}

	}

	@ImportAutoConfiguration({ ChicoryAutoConfiguration.class, DataRedisAutoConfiguration.class,
			JacksonAutoConfiguration.class })
	static class Base {

	}

}
