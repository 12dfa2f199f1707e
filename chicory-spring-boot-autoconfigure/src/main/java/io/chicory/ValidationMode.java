package io.chicory;

/**
 * Chooses which Jakarta Bean Validation constraints of a task method are checked, if a
 * validation provider is on the class path. The number and the types of the arguments are
 * checked in every mode.
 */
public enum ValidationMode {

	/** No constraints are checked. */
	NONE,

	/**
	 * The constraints on the parameters are checked, at enqueue and again before the task
	 * runs. This is the default.
	 */
	INPUTS,

	/** The constraints on the return value are checked. */
	OUTPUTS,

	/** The constraints on both the parameters and the return value are checked. */
	STRICT

}
