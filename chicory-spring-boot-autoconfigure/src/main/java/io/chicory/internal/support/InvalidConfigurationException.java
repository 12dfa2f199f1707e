package io.chicory.internal.support;

import java.time.Duration;

import io.chicory.ChicoryException;

/**
 * A property or a task's declaration cannot work, so the application must not start.
 */
public final class InvalidConfigurationException extends ChicoryException {

	private final String problem;

	private final String fix;

	public InvalidConfigurationException(String problem, String fix) {
		super(problem + " " + fix);
		this.problem = problem;
		this.fix = fix;
	}

	/**
	 * Refuses a property's value.
	 * @param name the name below {@code chicory.}
	 * @param value the value, which must not be a secret
	 * @param allowed what it should be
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
