package io.chicory.internal.client;

import java.util.function.Function;

import org.jspecify.annotations.Nullable;

import io.chicory.CallOptions;
import io.chicory.TaskCall;

/**
 * Pairs a call with what the application's enqueue interceptors made of it.
 *
 * @param original the caller's call, which decides the type of the result
 * @param call the call to enqueue
 */
public record InterceptedCall(TaskCall<?> original, TaskCall<?> call) {

	/**
	 * Checks the options, and says what is wrong with them. The answer names the
	 * interceptors if they caused the problem, since the caller's code does not show it.
	 * @param rule describes the problem of some options, or returns {@code null}
	 * @return the problem, or {@code null} if there is none
	 */
	public @Nullable String findProblem(Function<CallOptions, @Nullable String> rule) {
		String problem = rule.apply(this.call.options());
		return (problem != null && rule.apply(this.original.options()) == null)
				? problem + ". An EnqueueInterceptor set that option" : problem;
	}

}
