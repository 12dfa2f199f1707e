package io.chicory.internal.task;

import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * The constraints on one task method. Each check describes what is violated.
 */
public interface Constraints {

	/** For a method that has none, or an application with nothing to check them. */
	Constraints NONE = new Constraints() {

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
	interface Source {

		Constraints of(TaskSignature signature);

	}

}
