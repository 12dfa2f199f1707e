package io.chicory.internal.cli;

import java.util.List;
import java.util.function.Supplier;

import org.springframework.boot.context.event.ApplicationStartingEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.util.ClassUtils;

/**
 * Detects a {@code chicory} command in the application's arguments, and hands it to
 * {@link ChicoryCommand}. This listener is registered in {@code spring.factories} for
 * Spring Boot's first event, so that help and usage errors need no application context.
 */
final class CommandDetector implements ApplicationListener<ApplicationStartingEvent> {

	private final Supplier<Terminal> terminal;

	CommandDetector() {
		this(Terminal::system);
	}

	CommandDetector(Supplier<Terminal> terminal) {
		this.terminal = terminal;
	}

	@Override
	public void onApplicationEvent(ApplicationStartingEvent event) {
		CommandLineArguments arguments = CommandLineArguments.split(List.of(event.getArgs()));
		if (arguments == null) {
			return;
		}
		Terminal terminal = this.terminal.get();
		if (ClassUtils.isPresent("picocli.CommandLine", getClass().getClassLoader())) {
			ChicoryCommand.prepare(event.getSpringApplication(), arguments, terminal);
		}
		else {
			terminal.printToStderr("The chicory commands need picocli. Add the dependency info.picocli:picocli:4.7.7.");
			terminal.exit(ExitCode.FAILURE);
		}
	}

}
