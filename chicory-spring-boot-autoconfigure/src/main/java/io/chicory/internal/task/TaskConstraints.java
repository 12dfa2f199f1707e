package io.chicory.internal.task;

import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * The constraints on one task method. Each check describes what is violated.
 */
public interface TaskConstraints {

	/** For a method that has none, or an application with nothing to check them. */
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
	 * Finds a method's constraints.
	 */
	@FunctionalInterface
	interface Factory {

		TaskConstraints create(TaskSignature signature);

	}

}
