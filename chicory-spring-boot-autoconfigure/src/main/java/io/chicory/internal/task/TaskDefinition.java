package io.chicory.internal.task;

import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskValidationException;
import io.chicory.ValidationMode;
import io.chicory.admin.TaskInfo;

/**
 * A task as it is declared: enough to enqueue it, with or without its bean.
 *
 * @param info its settings
 * @param signature its method
 * @param constraints its method's constraints
 */
public record TaskDefinition(TaskInfo info, TaskSignature signature, TaskConstraints constraints) {

	public String name() {
		return this.info.name();
	}

	/**
	 * Writes a call's arguments, and proves them by reading them back as a worker will.
	 * @throws TaskValidationException if a worker would refuse them
	 */
	public List<String> writeArguments(List<@Nullable Object> arguments) {
		try {
			List<String> json = this.signature.write(arguments);
			this.signature.checkClassesAreKept(arguments, readArguments(json, Map.of()));
			return json;
		}
		catch (TaskSignature.MismatchException ex) {
			throw validationException(ex.getMessage());
		}
	}

	/**
	 * Reads a message's arguments.
	 * @throws TaskValidationException if they do not fit, or break a constraint
	 */
	public List<@Nullable Object> readArguments(List<String> args, Map<String, String> kwargs) {
		try {
			List<@Nullable Object> arguments = this.signature.read(args, kwargs);
			if (validates(ValidationMode.INPUTS)) {
				failIfViolated(this.constraints.checkArguments(arguments));
			}
			return arguments;
		}
		catch (TaskSignature.MismatchException ex) {
			throw validationException(ex.getMessage());
		}
	}

	/**
	 * Writes a result, unless the task ignores it.
	 * @throws TaskValidationException if it cannot be stored, or breaks a constraint
	 */
	public String writeResult(@Nullable Object value) {
		if (validates(ValidationMode.OUTPUTS)) {
			failIfViolated(this.constraints.checkResult(value));
		}
		try {
			return this.info.ignoreResult() ? "null" : this.signature.writeResult(value);
		}
		catch (TaskSignature.MismatchException ex) {
			throw validationException(ex.getMessage());
		}
	}

	private boolean validates(ValidationMode side) {
		return this.info.validation() == side || this.info.validation() == ValidationMode.STRICT;
	}

	private void failIfViolated(List<String> violations) {
		if (!violations.isEmpty()) {
			throw validationException(String.join("; ", violations));
		}
	}

	private TaskValidationException validationException(@Nullable String reason) {
		return new TaskValidationException("Task '" + name() + "': " + reason + ".");
	}

}
