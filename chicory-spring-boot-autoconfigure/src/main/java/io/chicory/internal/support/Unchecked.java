package io.chicory.internal.support;

import java.util.concurrent.Callable;

import org.jspecify.annotations.Nullable;

/**
 * Calls a task's own code from a method that declares no exception. What it throws passes
 * unwrapped, so that the task's retry policy and its dead letter name the true cause.
 */
public final class Unchecked {

	private Unchecked() {
	}

	@SuppressWarnings("unchecked")
	public static <T extends @Nullable Object, E extends Exception> T call(Callable<T> work) throws E {
		try {
			return work.call();
		}
		catch (Exception ex) {
			throw (E) ex;
		}
	}

}
