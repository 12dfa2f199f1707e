package io.chicory.internal.cli;

import java.util.Optional;

import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;

/**
 * Defines the steps of a command-line command that runs inside the Spring application.
 * The methods are called in the order of their declaration, as the application starts.
 */
interface ApplicationCommand {

	/**
	 * Validates what the parser cannot, before the application starts.
	 * @throws IllegalArgumentException if the command was used wrongly
	 */
	default void validate(Terminal terminal) {
	}

	/** Sets properties, and does whatever else must happen before logging is set up. */
	void configureEnvironment(ConfigurableEnvironment environment);

	/** Changes bean definitions, before the beans are created. */
	void customizeBeans(DefaultListableBeanFactory beans);

	/**
	 * Runs the command, after the context has started and before the application's
	 * runners.
	 * @return the code to exit with, or empty if the application keeps running
	 */
	Optional<ExitCode> execute(ApplicationContext context, Terminal terminal);

}
