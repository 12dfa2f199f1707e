package io.chicory.internal.support;

import java.util.concurrent.Callable;

import org.jspecify.annotations.Nullable;

/**
 * Runs a {@link Callable} and rethrows its checked exceptions unwrapped, without
 * declaring them (a "sneaky throw"). A workflow step's exception thus reaches the retry
 * policy and the dead letter as its true type.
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
