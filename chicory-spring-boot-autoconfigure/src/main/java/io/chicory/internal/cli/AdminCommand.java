package io.chicory.internal.cli;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.context.ApplicationContext;
import org.springframework.context.LifecycleProcessor;
import org.springframework.context.support.AbstractApplicationContext;
import org.springframework.core.env.CommandLinePropertySource;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.MutablePropertySources;
import org.springframework.core.env.PropertySource;
import org.springframework.scheduling.config.TaskManagementConfigUtils;

import io.chicory.ChicoryException;
import io.chicory.TaskValidationException;
import io.chicory.admin.TaskAdmin;
import io.chicory.internal.support.Names;

/**
 * Runs a short-lived command, such as {@code chicory queues}, that calls
 * {@link TaskAdmin} and then exits. This base class starts as little of the application
 * as it can: beans are lazy, and no worker, scheduled method or lifecycle bean is
 * started.
 */
abstract class AdminCommand implements ApplicationCommand {

	@Option(names = "--json", description = "Print JSON.")
	boolean json;

	abstract ExitCode run(TaskAdmin admin, Terminal terminal);

	/** Returns the queue that must exist for the command to run, or null if none must. */
	@Nullable String requiredQueue() {
		return null;
	}

	@Override
	public final void configureEnvironment(ConfigurableEnvironment environment) {
		// Only the command's result may reach standard output, and the Terminal already
		// holds the real stream. Redirecting System.out catches every logging system, and
		// stray prints too.
		System.setOut(System.err);
		MutablePropertySources sources = environment.getPropertySources();
		sources.addFirst(new MapPropertySource("chicoryAdminCommand",
				Map.of("chicory.worker.enabled", false, "spring.main.banner-mode", "off")));
		// These defaults override every property source except the command line.
		Map<String, Object> defaults = new HashMap<>(Map.of("logging.level.root", "error",
				"spring.main.log-startup-info", false, "spring.main.lazy-initialization", true));
		PropertySource<?> typed = sources.get(CommandLinePropertySource.COMMAND_LINE_PROPERTY_SOURCE_NAME);
		defaults.keySet().removeIf((name) -> typed != null && typed.containsProperty(name));
		sources.addFirst(new MapPropertySource("chicoryAdminDefaults", defaults));
	}

	@Override
	public final void customizeBeans(DefaultListableBeanFactory beans) {
		String lifecycle = AbstractApplicationContext.LIFECYCLE_PROCESSOR_BEAN_NAME;
		Stream.of(TaskManagementConfigUtils.SCHEDULED_ANNOTATION_PROCESSOR_BEAN_NAME, lifecycle)
			.filter(beans::containsBeanDefinition)
			.forEach(beans::removeBeanDefinition);
		beans.registerSingleton(lifecycle, new NoOpLifecycleProcessor());
	}

	@Override
	public final Optional<ExitCode> execute(ApplicationContext context, Terminal terminal) {
		TaskAdmin admin = context.getBeanProvider(TaskAdmin.class).getIfAvailable();
		if (admin == null) {
			terminal.printToStderr(
					"Chicory is off in this application. Check chicory.enabled, and that auto-configuration is on.");
			return Optional.of(ExitCode.FAILURE);
		}
		try {
			return Optional.of(reportsUnknownQueue(admin, terminal) ? ExitCode.NOT_FOUND : run(admin, terminal));
		}
		catch (IllegalArgumentException | TaskValidationException ex) {
			terminal.printToStderr(String.valueOf(ex.getMessage()));
			return Optional.of(ExitCode.USAGE);
		}
		catch (ChicoryException ex) {
			terminal.printToStderr(String.valueOf(ex.getMessage()));
			return Optional.of(ExitCode.FAILURE);
		}
	}

	/**
	 * Prints an error and returns true if the required queue does not exist, so that a
	 * mistyped name is not mistaken for an empty queue.
	 */
	private boolean reportsUnknownQueue(TaskAdmin admin, Terminal terminal) {
		String queue = requiredQueue();
		if (queue == null || admin.queues().stream().anyMatch((known) -> known.name().equals(queue))) {
			return false;
		}
		terminal.printToStderr("There is no queue " + Names.quote(queue) + ".");
		return true;
	}

	/** Prints the value as JSON if {@code --json} was given, and otherwise the lines. */
	final void printResult(Terminal terminal, Object value, List<String> lines) {
		(this.json ? List.of(CommandJson.write(value)) : lines).forEach(terminal::print);
	}

	/**
	 * Leaves message listeners, schedulers and other lifecycle beans stopped.
	 */
	private static final class NoOpLifecycleProcessor implements LifecycleProcessor {

		@Override
		public void start() {
		}

		@Override
		public void stop() {
		}

		// Spring Boot publishes ApplicationStartedEvent, which runs the command, only for
		// a context that is running.
		@Override
		public boolean isRunning() {
			return true;
		}

	}

}
