package io.chicory.internal.cli;

import java.util.Optional;

import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;

/**
 * A command that needs the application. Its methods are called in this order.
 */
interface ApplicationCommand {

	/**
	 * Checks what the parser cannot, before anything starts.
	 * @throws IllegalArgumentException for wrong usage
	 */
	default void validate(Terminal terminal) {
	}

	/**
	 * Sets properties, and whatever else must precede logging.
	 */
	void configureEnvironment(ConfigurableEnvironment environment);

	/**
	 * Changes the beans' definitions.
	 */
	void customizeBeans(DefaultListableBeanFactory beans);

	/**
	 * Acts once the context has started, and before the application's runners.
	 * @return how the process ends, or nothing if the application goes on
	 */
	Optional<ExitCode> execute(ApplicationContext context, Terminal terminal);

}
