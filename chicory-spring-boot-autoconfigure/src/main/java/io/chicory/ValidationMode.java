package io.chicory;

/**
 * Which Jakarta Bean Validation constraints of a task method are checked, where a
 * provider is present. The number and types of the arguments are always checked.
 */
public enum ValidationMode {

	/** No constraints. */
	NONE,

	/** Those on the parameters, at enqueue and again before the task runs. */
	INPUTS,

	/** Those on the return value. */
	OUTPUTS,

	/** Both. */
	STRICT

}
