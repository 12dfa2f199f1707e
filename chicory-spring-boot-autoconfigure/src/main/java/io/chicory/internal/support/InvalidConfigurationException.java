package io.chicory.internal.support;

import java.time.Duration;

import io.chicory.ChicoryConfigurationException;

/**
 * Stops the application from starting when a {@code chicory.*} property or a task's
 * declaration is invalid. It carries the problem and the fix separately, for Spring
 * Boot's failure report.
 */
public final class InvalidConfigurationException extends ChicoryConfigurationException {

	private final String problem;

	private final String fix;

	public InvalidConfigurationException(String problem, String fix) {
		super(problem + " " + fix);
		this.problem = problem;
		this.fix = fix;
	}

	public InvalidConfigurationException(String problem, String fix, Throwable cause) {
		this(problem, fix);
		initCause(cause);
	}

	/**
	 * Creates the exception for a property with an invalid value.
	 * @param name the property's name after {@code chicory.}
	 * @param value the value, which is shown and so must not be a secret
	 * @param allowed a description of the valid values
	 */
	public static InvalidConfigurationException ofProperty(String name, Object value, String allowed) {
		String shown = (value instanceof Duration duration) ? Durations.describe(duration) : value.toString();
		return new InvalidConfigurationException("Property chicory." + name + " cannot be " + Names.quote(shown) + ".",
				"Set it to " + allowed + ".");
	}

	public String problem() {
		return this.problem;
	}

	public String fix() {
		return this.fix;
	}

}
