package io.chicory.internal.task;

import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * Checks one task method's arguments and result against its validation constraints. Each
 * check returns a description of every violation. This interface keeps Bean Validation an
 * optional dependency.
 */
public interface TaskConstraints {

	/**
	 * Accepts every value. Used when a method has no constraints, or validation is off or
	 * unavailable.
	 */
	TaskConstraints NONE = new TaskConstraints() {

		@Override
		public List<String> checkArguments(List<@Nullable Object> arguments) {
			return List.of();
		}

		@Override
		public List<String> checkResult(@Nullable Object result) {
			return List.of();
		}

	};

	List<String> checkArguments(List<@Nullable Object> arguments);

	List<String> checkResult(@Nullable Object result);

	/**
	 * Creates the constraint checks for a task method.
	 */
	@FunctionalInterface
	interface Factory {

		TaskConstraints create(TaskSignature signature);

	}

}
